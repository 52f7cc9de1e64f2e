<?xml version="1.0" encoding="UTF-8"?>
<!-- Checks what was posted against the fields that the page's XML declares. Each mistake gives an <error>. -->
<xsl:stylesheet version="1.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:regexp="http://exslt.org/regular-expressions"
    exclude-result-prefixes="regexp">

  <xsl:template match="field" mode="check">
    <xsl:variable name="value" select="string($posted[@name = current()/@name])"/>
    <xsl:variable name="length" select="string-length($value)"/>
    <xsl:variable name="message">
      <xsl:choose>
        <xsl:when test="$length > @max">Please keep it to <xsl:value-of select="@max"/> characters.</xsl:when>
        <xsl:when test="not(normalize-space($value))"><xsl:value-of select="@missing"/></xsl:when>
        <xsl:when test="$length &lt; @min">Please use <xsl:value-of select="@min"/> characters or more.</xsl:when>
        <xsl:when test="@pattern and not(regexp:test($value, @pattern))"><xsl:value-of select="@mismatch"/></xsl:when>
      </xsl:choose>
    </xsl:variable>
    <xsl:if test="string($message)">
      <error field="{@name}"><xsl:value-of select="$message"/></error>
    </xsl:if>
  </xsl:template>

  <xsl:template match="field[@type = 'file']" mode="check">
    <xsl:if test="$photo and not($photo[@encoding = 'base64']/@type = $photo-types)">
      <error field="{@name}">Please choose a JPEG, PNG or WebP picture.</error>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
