<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="text"/>
  <xsl:template match="/catalogue">
    <xsl:for-each select="item/notes">
      <xsl:call-template name="reverse-words">
        <xsl:with-param name="text" select="normalize-space()"/>
      </xsl:call-template>
      <xsl:text>&#10;</xsl:text>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="reverse-words">
    <xsl:param name="text"/>
    <xsl:if test="contains($text, ' ')">
      <xsl:call-template name="reverse-words">
        <xsl:with-param name="text" select="substring-after($text, ' ')"/>
      </xsl:call-template>
    </xsl:if>
    <xsl:value-of select="concat(substring-before(concat($text, ' '), ' '), '-')"/>
  </xsl:template>
</xsl:stylesheet>
