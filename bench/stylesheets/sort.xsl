<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="/catalogue">
    <sorted>
      <xsl:for-each select="item">
        <xsl:sort select="name"/>
        <xsl:sort select="price" data-type="number" order="descending"/>
        <item id="{@id}"><xsl:value-of select="name"/></item>
      </xsl:for-each>
    </sorted>
  </xsl:template>
</xsl:stylesheet>
