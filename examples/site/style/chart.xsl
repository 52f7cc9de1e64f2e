<?xml version="1.0" encoding="UTF-8"?>
<!-- Draws a constellation as SVG, from the coordinates of its stars. North is up, and east is left. -->
<xsl:stylesheet version="1.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:exsl="http://exslt.org/common"
    xmlns:math="http://exslt.org/math"
    xmlns:str="http://exslt.org/strings"
    exclude-result-prefixes="exsl math str">

  <xsl:template match="constellation" mode="chart">
    <xsl:variable name="hours" select="(math:min(star/@hours) + math:max(star/@hours)) div 2"/>
    <xsl:variable name="degrees" select="(math:min(star/@degrees) + math:max(star/@degrees)) div 2"/>
    <xsl:variable name="projected">
      <xsl:for-each select="star">
        <!-- An hour is 15 degrees on the equator, and less towards the poles. -->
        <xsl:variable name="x" select="($hours - @hours) * 15 * math:cos(@degrees div 57.2958)"/>
        <xsl:variable name="y" select="$degrees - @degrees"/>
        <star x="{$x}" y="{$y}" distance="{math:sqrt($x * $x + $y * $y)}"><xsl:copy-of select="@*"/></star>
      </xsl:for-each>
    </xsl:variable>
    <xsl:variable name="stars" select="exsl:node-set($projected)/star"/>
    <xsl:variable name="scale" select="40 div math:max($stars/@distance)"/>

    <svg class="chart" viewBox="-52 -52 104 104" role="img" aria-label="A chart of {@name}">
      <g class="grid"><circle r="50"/><circle r="33"/><circle r="16"/><path d="M-50 0H50M0-50V50"/></g>
      <xsl:for-each select="line">
        <polyline>
          <xsl:attribute name="points">
            <xsl:for-each select="str:tokenize(.)">
              <xsl:variable name="star" select="$stars[@name = current()]"/>
              <xsl:value-of select="concat(round($star/@x * $scale), ',', round($star/@y * $scale), ' ')"/>
            </xsl:for-each>
          </xsl:attribute>
        </polyline>
      </xsl:for-each>
      <xsl:for-each select="$stars">
        <!-- The lower its magnitude, the brighter a star is. -->
        <xsl:variable name="radius" select="2.1 - @magnitude * 0.38"/>
        <g class="{@colour}" transform="translate({round(@x * $scale)} {round(@y * $scale)})">
          <circle class="glow" r="{$radius * 2}"/>
          <circle r="{$radius}"/>
          <xsl:choose>
            <xsl:when test="@label = 'left'"><text x="-4" y="1" text-anchor="end"><xsl:value-of select="@name"/></text></xsl:when>
            <xsl:when test="not(@label)"><text x="4" y="0"><xsl:value-of select="@name"/></text></xsl:when>
          </xsl:choose>
        </g>
      </xsl:for-each>
    </svg>
  </xsl:template>
</xsl:stylesheet>
