<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="html" encoding="UTF-8" doctype-system="about:legacy-compat"/>
  <xsl:param name="visitor"/>

  <xsl:template match="/catalogue">
    <html lang="en">
      <head><title>Catalogue</title></head>
      <body>
        <h1><xsl:value-of select="count(item)"/> items for <xsl:value-of select="$visitor"/></h1>
        <table><xsl:apply-templates select="item"/></table>
      </body>
    </html>
  </xsl:template>

  <xsl:template match="item">
    <tr>
      <xsl:if test="position() mod 2 = 0"><xsl:attribute name="class">even</xsl:attribute></xsl:if>
      <td><a href="/items/{@id}"><xsl:value-of select="name"/></a></td>
      <td><xsl:value-of select="format-number(price, '#,##0.00')"/></td>
      <td>
        <xsl:choose>
          <xsl:when test="stock = 0">sold out</xsl:when>
          <xsl:otherwise><xsl:value-of select="stock"/> left</xsl:otherwise>
        </xsl:choose>
      </td>
      <td><xsl:apply-templates select="notes/node()"/></td>
    </tr>
  </xsl:template>

  <xsl:template match="em"><strong><xsl:apply-templates/></strong></xsl:template>
</xsl:stylesheet>
