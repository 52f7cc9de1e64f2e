// `pixsl build` adds this script to a page's XML. It leads a person who opens the XML to the page that was made from it.
{
  const { dataset, parentNode } = document.currentScript;
  // A script may have copied the element into another page, which must stay where it is.
  if (parentNode === document.documentElement) location.replace(dataset.page + location.search + location.hash);
}
