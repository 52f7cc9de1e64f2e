<?xml version="1.0" encoding="UTF-8"?>
<?xml-stylesheet type="text/xsl" href="/style/page.xsl"?>
<page title="Your site is running">
  <p>This page is <file>index.xml</file>, which the server has turned into HTML with <file>style/page.xsl</file>.</p>
  <steps>
    <step>Edit either file and reload the page.</step>
    <step>Pass the stylesheet a parameter: <link to="?name=Ada">say hello to Ada</link>.</step>
    <step>Read <file>site.pi3</file>, which says how requests are handled.</step>
  </steps>
</page>
