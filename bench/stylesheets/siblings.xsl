<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="/catalogue">
    <pairs>
      <xsl:for-each select="item"><pair this="{@id}" next="{following-sibling::*[1]/@id}"/></xsl:for-each>
    </pairs>
  </xsl:template>
</xsl:stylesheet>
