<?xml version="1.0" encoding="UTF-8"?>
<!-- style/lists.xsl makes a sitemap of the pages in these folders. -->
<sitemap>
  <folder>/</folder>
  <folder>/sky</folder>
  <except>feed.xml</except>
  <except>not-found.xml</except>
  <except>sitemap.xml</except>
</sitemap>
