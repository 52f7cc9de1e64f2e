<?xml version="1.0" encoding="UTF-8"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="html" encoding="UTF-8" doctype-system="about:legacy-compat"/>

  <!-- Set by the Variable line in site.pi3. -->
  <xsl:param name="name"/>

  <xsl:template match="/page">
    <html lang="en">
      <head>
        <meta name="viewport" content="width=device-width"/>
        <title><xsl:value-of select="@title"/></title>
        <link rel="stylesheet" href="/style/site.css"/>
      </head>
      <body>
        <xsl:if test="$name">
          <p class="greeting">Hello, <xsl:value-of select="$name"/>.</p>
        </xsl:if>
        <h1><xsl:value-of select="@title"/></h1>
        <xsl:apply-templates/>
      </body>
    </html>
  </xsl:template>

  <xsl:template match="p"><p><xsl:apply-templates/></p></xsl:template>
  <xsl:template match="steps"><ol><xsl:apply-templates/></ol></xsl:template>
  <xsl:template match="step"><li><xsl:apply-templates/></li></xsl:template>
  <xsl:template match="file"><code><xsl:apply-templates/></code></xsl:template>
  <xsl:template match="link"><a href="{@to}"><xsl:apply-templates/></a></xsl:template>
</xsl:stylesheet>
