<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="html" doctype-system="about:legacy-compat"/>

  <xsl:template match="/">
    <html lang="en">
      <head><title>The inner planets</title></head>
      <body>
        <xsl:apply-templates/>
        <p><a href="/help/">Help</a></p>
      </body>
    </html>
  </xsl:template>

  <xsl:template match="planets">
    <h1>The inner planets</h1>
    <ul>
      <xsl:for-each select="planet">
        <li><a href="/planets/{@name}"><xsl:value-of select="@name"/></a></li>
      </xsl:for-each>
    </ul>
  </xsl:template>

  <xsl:template match="planet">
    <h1><xsl:value-of select="@name"/></h1>
    <p>Moons: <xsl:value-of select="@moons"/></p>
  </xsl:template>
</xsl:stylesheet>
