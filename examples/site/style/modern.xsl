<?xml version="1.0" encoding="UTF-8"?>
<!-- For graphical browsers: the markup of text.xsl, with a layout and charts. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:import href="text.xsl"/>
  <xsl:import href="chart.xsl"/>

  <xsl:template match="/">
    <html lang="en">
      <head>
        <meta name="viewport" content="width=device-width, initial-scale=1"/>
        <title><xsl:value-of select="$title"/> · Night Sky</title>
        <link rel="stylesheet" href="/site.css"/>
        <link rel="icon" href="/icon.svg"/>
        <link rel="alternate" type="application/atom+xml" href="/feed.xml"/>
      </head>
      <body>
        <header>
          <a class="brand" href="/"><img src="/icon.svg" alt="" width="22" height="22"/>Night Sky</a>
          <nav>
            <xsl:for-each select="$menu">
              <a href="{@href}">
                <xsl:if test="@id = $page/@id or @id = local-name($page)">
                  <xsl:attribute name="aria-current">page</xsl:attribute>
                </xsl:if>
                <xsl:value-of select="."/>
              </a>
            </xsl:for-each>
          </nav>
        </header>
        <main>
          <xsl:if test="not($page/@figure | $page/star)"><xsl:attribute name="class">opening</xsl:attribute></xsl:if>
          <xsl:call-template name="content"/>
        </main>
        <footer>
          <span>Written in XML, and served by pixsl.</span>
          <a href="?view=text">See this page as a text browser does</a>
        </footer>
      </body>
    </html>
  </xsl:template>

  <xsl:template match="page[@figure]">
    <xsl:variable name="figure" select="document(@figure)/constellation"/>
    <div class="hero">
      <div>
        <p class="kicker">A field guide</p>
        <xsl:apply-templates select="title | lead"/>
        <a class="button" href="/{substring-before(@figure, '.xml')}">Start with <xsl:value-of select="$figure/@name"/></a>
      </div>
      <xsl:apply-templates select="$figure" mode="chart"/>
    </div>
    <xsl:apply-templates select="*[not(self::title | self::lead)]"/>
  </xsl:template>

  <xsl:template match="constellations">
    <div class="cards">
      <xsl:for-each select="link">
        <xsl:variable name="figure" select="document(@href)/constellation"/>
        <a class="card" href="/{substring-before(@href, '.xml')}">
          <xsl:apply-templates select="$figure" mode="chart"/>
          <div>
            <h2><xsl:value-of select="$figure/@name"/></h2>
            <p><xsl:value-of select="$figure/@epithet"/><br/>Best in <xsl:value-of select="$figure/@season"/></p>
          </div>
        </a>
      </xsl:for-each>
    </div>
  </xsl:template>

  <xsl:template match="constellation">
    <div class="hero">
      <div>
        <p class="kicker"><xsl:value-of select="@epithet"/> · best in <xsl:value-of select="@season"/></p>
        <h1><xsl:value-of select="@name"/></h1>
        <xsl:apply-templates select="lead | p"/>
      </div>
      <xsl:apply-templates select="." mode="chart"/>
    </div>
    <xsl:call-template name="stars"/>
  </xsl:template>
</xsl:stylesheet>
