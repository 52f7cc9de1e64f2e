// What `pixsl serve --dev` adds to each page: it reloads the page when the server says that a file has changed.
{
  const address = new URL(document.currentScript.src);
  const version = address.searchParams.get("version");
  const pause = () => new Promise((resolve) => setTimeout(resolve, 300));

  const hasChanged = async () => {
    try {
      const response = await fetch(new URL("version", address), { cache: "no-store" });
      return response.ok && (await response.text()) !== version;
    } catch {
      // The server may be restarting.
      return false;
    }
  };

  const watch = async () => {
    do await pause();
    while (document.hidden || !(await hasChanged()));
    // An editor may still be saving.
    await pause();
    // A form must not be posted again.
    if (address.searchParams.get("method") === "POST") location.replace(location.href.split("#")[0]);
    else location.reload();
  };

  watch();
}
