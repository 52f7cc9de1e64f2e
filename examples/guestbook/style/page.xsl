<?xml version="1.0" encoding="UTF-8"?>
<xsl:stylesheet version="1.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:date="http://exslt.org/dates-and-times"
    exclude-result-prefixes="date">

  <xsl:output method="html" encoding="UTF-8" doctype-system="about:legacy-compat"/>

  <xsl:template match="guestbook" mode="page">
    <xsl:param name="entries"/>
    <xsl:param name="has-older"/>
    <xsl:param name="has-newer"/>
    <xsl:param name="total"/>
    <xsl:param name="posted"/>
    <xsl:param name="faults"/>
    <html lang="en">
      <head>
        <meta name="viewport" content="width=device-width, initial-scale=1"/>
        <title><xsl:value-of select="title"/></title>
        <link rel="stylesheet" href="guestbook.css"/>
      </head>
      <body>
        <header>
          <h1><xsl:value-of select="title"/></h1>
          <p><xsl:value-of select="welcome"/></p>
        </header>
        <main>
          <form method="post" action="./">
            <xsl:apply-templates select="field" mode="page">
              <xsl:with-param name="posted" select="$posted"/>
              <xsl:with-param name="faults" select="$faults"/>
            </xsl:apply-templates>
            <button>Sign the book</button>
          </form>
          <h2>
            <xsl:choose>
              <xsl:when test="$total = 0">Nobody has signed yet</xsl:when>
              <xsl:when test="$total = 1">1 entry</xsl:when>
              <xsl:otherwise><xsl:value-of select="format-number($total, '#,##0')"/> entries</xsl:otherwise>
            </xsl:choose>
          </h2>
          <xsl:apply-templates select="$entries" mode="page"/>
          <nav>
            <xsl:if test="$has-newer"><a href="./">Newest entries</a></xsl:if>
            <xsl:if test="$has-older">
              <a rel="next" href="?before={$entries[last()]/col[@column-label = 'id']}">Older entries</a>
            </xsl:if>
          </nav>
        </main>
      </body>
    </html>
  </xsl:template>

  <xsl:template match="field" mode="page">
    <xsl:param name="posted"/>
    <xsl:param name="faults"/>
    <xsl:variable name="value" select="$posted[@name = current()/@name]"/>
    <xsl:variable name="fault" select="$faults[@field = current()/@name]"/>
    <label for="{@name}"><xsl:value-of select="@label"/></label>
    <xsl:choose>
      <xsl:when test="@rows">
        <textarea id="{@name}" name="{@name}" rows="{@rows}">
          <xsl:apply-templates select="$fault" mode="mark"/>
          <!-- A browser drops a line end at the start, so it gets one that is not the visitor's. -->
          <xsl:value-of select="concat('&#10;', $value)"/>
        </textarea>
      </xsl:when>
      <xsl:otherwise>
        <input id="{@name}" name="{@name}" value="{$value}">
          <xsl:apply-templates select="$fault" mode="mark"/>
        </input>
      </xsl:otherwise>
    </xsl:choose>
    <xsl:if test="$fault">
      <p class="fault" id="{@name}-fault"><xsl:value-of select="$fault"/></p>
    </xsl:if>
  </xsl:template>

  <xsl:template match="fault" mode="mark">
    <xsl:attribute name="aria-invalid">true</xsl:attribute>
    <xsl:attribute name="aria-describedby"><xsl:value-of select="@field"/>-fault</xsl:attribute>
    <xsl:if test="not(preceding-sibling::fault)"><xsl:attribute name="autofocus">autofocus</xsl:attribute></xsl:if>
  </xsl:template>

  <xsl:template match="row" mode="page">
    <xsl:variable name="signed" select="col[@column-label = 'signed']"/>
    <article id="entry-{col[@column-label = 'id']}">
      <h3><xsl:value-of select="col[@column-label = 'name']"/></h3>
      <time datetime="{$signed}">
        <xsl:value-of select="concat(date:day-in-month($signed), ' ', date:month-name($signed), ' ', date:year($signed))"/>
      </time>
      <p><xsl:value-of select="col[@column-label = 'message']"/></p>
    </article>
  </xsl:template>
</xsl:stylesheet>
