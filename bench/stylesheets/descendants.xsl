<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="/">
    <found stressed="{count(//em)}">
      <xsl:for-each select="//item[stock > 90]"><xsl:copy-of select=".//em"/></xsl:for-each>
    </found>
  </xsl:template>
</xsl:stylesheet>
