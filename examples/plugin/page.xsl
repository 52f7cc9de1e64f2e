<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:text="urn:example:text" exclude-result-prefixes="text">
  <xsl:output method="html" doctype-system="about:legacy-compat"/>
  <xsl:param name="reader"/>

  <xsl:template match="/note">
    <html lang="en">
      <head><title>A plugin at work</title></head>
      <body>
        <xsl:if test="$reader"><h1>For <xsl:value-of select="$reader"/></h1></xsl:if>
        <p><xsl:value-of select="."/></p>
        <p>Words: <xsl:value-of select="text:words(.)"/></p>
      </body>
    </html>
  </xsl:template>
</xsl:stylesheet>
