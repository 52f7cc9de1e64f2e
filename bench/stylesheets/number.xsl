<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="/catalogue">
    <numbers>
      <xsl:for-each select="item/name"><n><xsl:number level="any"/></n></xsl:for-each>
    </numbers>
  </xsl:template>
</xsl:stylesheet>
