<?xml version="1.0" encoding="UTF-8"?>
<?xml-stylesheet type="text/xsl" href="/style/page.xsl"?>
<page title="There is no such page">
  <p>Try the <link to="/">home page</link>.</p>
</page>
