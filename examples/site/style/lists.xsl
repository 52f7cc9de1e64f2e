<?xml version="1.0" encoding="UTF-8"?>
<!-- Makes the feed and the sitemap from the files that are there, so that a new page needs no second edit. -->
<xsl:stylesheet version="1.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:site="urn:pixsl:site"
    exclude-result-prefixes="site">

  <!-- From the config, because a sitemap needs full addresses. -->
  <xsl:param name="ORIGIN"/>

  <xsl:output method="xml" encoding="UTF-8" indent="yes"/>

  <xsl:template match="/notes">
    <xsl:variable name="files" select="site:list(@folder, '*.xml')"/>
    <feed xmlns="http://www.w3.org/2005/Atom">
      <id>urn:example:night-sky</id>
      <title><xsl:value-of select="title"/></title>
      <subtitle><xsl:value-of select="subtitle"/></subtitle>
      <xsl:for-each select="document($files/@href)/*/note">
        <xsl:sort select="@updated" order="descending"/>
        <xsl:if test="position() = 1"><updated><xsl:value-of select="@updated"/></updated></xsl:if>
      </xsl:for-each>
      <author><name>Night Sky</name></author>
      <link rel="self" href="/feed.xml"/>
      <xsl:for-each select="$files">
        <xsl:sort select="document(@href)/*/note/@updated" order="descending"/>
        <xsl:variable name="note" select="document(@href)/*/note"/>
        <entry>
          <id>urn:example:night-sky:<xsl:value-of select="substring-before(@name, '.xml')"/></id>
          <title><xsl:value-of select="$note/@title"/></title>
          <link href="{substring-before(@href, '.xml')}"/>
          <updated><xsl:value-of select="$note/@updated"/></updated>
          <summary><xsl:value-of select="$note"/></summary>
        </entry>
      </xsl:for-each>
    </feed>
  </xsl:template>

  <xsl:template match="/sitemap">
    <urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
      <xsl:variable name="left-out" select="except"/>
      <xsl:for-each select="folder">
        <xsl:for-each select="site:list(., '*.xml')[not(@name = $left-out)]">
          <xsl:variable name="path">
            <xsl:choose>
              <xsl:when test="@name = 'index.xml'"><xsl:value-of select="substring-before(@href, @name)"/></xsl:when>
              <xsl:otherwise><xsl:value-of select="substring-before(@href, '.xml')"/></xsl:otherwise>
            </xsl:choose>
          </xsl:variable>
          <url>
            <loc><xsl:value-of select="concat($ORIGIN, $path)"/></loc>
            <lastmod><xsl:value-of select="@modified"/></lastmod>
          </url>
        </xsl:for-each>
      </xsl:for-each>
    </urlset>
  </xsl:template>
</xsl:stylesheet>
