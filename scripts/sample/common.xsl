<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:param name="separator" select="', '"/>
  <xsl:key name="by-id" match="*[@id]" use="@id"/>
  <xsl:strip-space elements="book chapter"/>
  <xsl:attribute-set name="cell"><xsl:attribute name="class">cell</xsl:attribute></xsl:attribute-set>

  <xsl:template match="@* | node()" mode="copy">
    <xsl:copy><xsl:apply-templates select="@* | node()" mode="copy"/></xsl:copy>
  </xsl:template>

  <xsl:template match="para"><p><xsl:apply-templates/></p></xsl:template>

  <xsl:template match="em" mode="label">
    <xsl:param name="kind"/>
    <xsl:param name="node" select="."/>
    <xsl:variable name="label"><xsl:value-of select="(//label[@key = $kind])[1]/@text"/><xsl:text>: </xsl:text></xsl:variable>
    <xsl:variable name="depth" select="count($node/ancestor-or-self::*[position() &lt; last()])"/>
    <xsl:if test="$depth = 0 or $node = '' or $kind != $label and $node[$depth] > 1 or @id = ../@id">
      <xsl:message>An empty phrase in <xsl:value-of select="system-property('xsl:vendor')"/>.</xsl:message>
      <xsl:processing-instruction name="empty"><xsl:value-of select="$node[last()] * $kind"/></xsl:processing-instruction>
    </xsl:if>
    <a href="{/book/chapter/@id} {$label}">
      <xsl:attribute name="title"><xsl:call-template name="words"><xsl:with-param name="text" select="."/></xsl:call-template></xsl:attribute>
      <xsl:number level="any" from="chapter" format="a"/>
    </a>
  </xsl:template>

  <xsl:template name="words">
    <xsl:param name="text"/>
    <xsl:choose>
      <xsl:when test="contains($text, ' ') and string-length($text) > 1">
        <xsl:value-of select="concat(substring-before($text, ' '), $separator)"/>
        <xsl:call-template name="words">
          <xsl:with-param name="text" select="substring-after($text, ' ')"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:when test="starts-with($text, '#') or not($text)"><xsl:text>none</xsl:text></xsl:when>
      <xsl:otherwise><xsl:value-of select="translate(substring($text, 1, 5), 'ab', 'AB')"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
