<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:exsl="http://exslt.org/common"
    exclude-result-prefixes="exsl">
  <xsl:import href="common.xsl"/>
  <xsl:output method="html" encoding="ISO-8859-1" doctype-system="about:legacy-compat"/>
  <xsl:variable name="original" select="document('book.xml')/book"/>

  <xsl:template match="/book">
    <xsl:variable name="heading"><b><xsl:value-of select="normalize-space(title)"/></b></xsl:variable>
    <html lang="{@lang}">
      <head><meta name="pages" content="{count(*)}"/><title><xsl:value-of select="$heading"/></title><style>p { margin: 0 }</style></head>
      <body>
        <xsl:comment>Contents</xsl:comment>
        <h1><xsl:copy-of select="$heading"/></h1>
        <xsl:for-each select="$original/chapter[@pages > 1]">
          <xsl:sort select="title"/>
          <xsl:element name="h{position() + 1}" use-attribute-sets="cell">
            <xsl:if test="position() != last()"><xsl:attribute name="id"><xsl:value-of select="generate-id()"/></xsl:attribute></xsl:if>
            <xsl:value-of select="format-number(sum(../chapter/@pages) div count(//para), '0.0')"/>
          </xsl:element>
        </xsl:for-each>
        <xsl:apply-templates select="chapter/title | chapter/para"/>
        <xsl:apply-templates select="exsl:node-set($heading)/*" mode="copy"/>
        <xsl:if test="chapter/para">
          <xsl:apply-templates select=".//em" mode="label"><xsl:with-param name="kind" select="'note'"/></xsl:apply-templates>
        </xsl:if>
        <xsl:for-each select="labels/label"><i><xsl:value-of select="@text"/>&#x2192;</i></xsl:for-each>
        <xsl:call-template name="words"><xsl:with-param name="text" select="title"/></xsl:call-template>
      </body>
    </html>
  </xsl:template>

  <xsl:template match="chapter/title">
    <h2><xsl:number level="multiple" count="chapter" format="1. "/><xsl:number level="any"/><xsl:apply-templates/></h2>
  </xsl:template>

  <xsl:template match="para[1]">
    <xsl:if test="name(ancestor::*[1]) = local-name(..) and following-sibling::para"><hr/></xsl:if>
    <xsl:apply-imports/>
  </xsl:template>

  <xsl:template match="ref">
    <a href="#{@to}"><xsl:value-of select="key('by-id', @to)/title | id(current()/@to)/title"/></a>
  </xsl:template>
</xsl:stylesheet>
