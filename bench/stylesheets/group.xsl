<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:key name="by-shelf" match="item" use="@shelf"/>
  <xsl:template match="/catalogue">
    <shelves>
      <xsl:for-each select="item[generate-id() = generate-id(key('by-shelf', @shelf)[1])]">
        <shelf name="{@shelf}" items="{count(key('by-shelf', @shelf))}" stock="{sum(key('by-shelf', @shelf)/stock)}"/>
      </xsl:for-each>
    </shelves>
  </xsl:template>
</xsl:stylesheet>
