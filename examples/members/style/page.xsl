<?xml version="1.0" encoding="UTF-8"?>
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">

  <xsl:output method="html" encoding="UTF-8" doctype-system="about:legacy-compat"/>

  <xsl:template name="show">
    <!-- What the fields hold: posted fields, or the columns of a row. -->
    <xsl:param name="values" select="/.."/>
    <xsl:param name="errors" select="/.."/>
    <xsl:param name="members" select="/.."/>
    <html lang="en">
      <head>
        <meta name="viewport" content="width=device-width, initial-scale=1"/>
        <title><xsl:value-of select="$page/title"/></title>
        <link rel="stylesheet" href="/club.css"/>
      </head>
      <body class="{$page/@id}">
        <xsl:call-template name="menu"/>
        <main>
          <h1><xsl:value-of select="$page/title"/></h1>
          <p class="lead"><xsl:value-of select="$page/lead"/></p>
          <xsl:if test="$page/@id = 'home' and not($user)"><a class="button" href="/register">Become a member</a></xsl:if>
          <xsl:if test="$page/@button">
            <form class="card" method="post" enctype="multipart/form-data">
              <xsl:apply-templates select="$page/field" mode="show">
                <xsl:with-param name="values" select="$values"/>
                <xsl:with-param name="errors" select="$errors"/>
              </xsl:apply-templates>
              <button class="button"><xsl:value-of select="$page/@button"/></button>
            </form>
          </xsl:if>
          <xsl:apply-templates select="$members" mode="show"/>
        </main>
      </body>
    </html>
  </xsl:template>

  <xsl:template name="menu">
    <nav>
      <a class="name" href="/">The Night Walkers</a>
      <xsl:choose>
        <xsl:when test="$user">
          <a href="/members/">Members</a>
          <a href="/members/profile">Your profile</a>
          <form method="post" action="/sign-out"><button>Sign out</button></form>
        </xsl:when>
        <xsl:otherwise>
          <a href="/sign-in">Sign in</a>
          <a href="/register">Join</a>
        </xsl:otherwise>
      </xsl:choose>
    </nav>
  </xsl:template>

  <xsl:template match="field" mode="show">
    <xsl:param name="values"/>
    <xsl:param name="errors"/>
    <xsl:variable name="value" select="$values[(@name | @column-label) = current()/@name]"/>
    <xsl:variable name="error" select="$errors[@field = current()/@name]"/>
    <label for="{@name}">
      <xsl:value-of select="@label"/>
      <xsl:if test="@hint"><xsl:text> </xsl:text><small><xsl:value-of select="@hint"/></small></xsl:if>
    </label>
    <xsl:choose>
      <xsl:when test="@rows">
        <textarea id="{@name}" name="{@name}" rows="{@rows}">
          <xsl:apply-templates select="$error" mode="mark"/>
          <!-- A browser drops a line end at the start, so it gets one that is not the visitor's. -->
          <xsl:value-of select="concat('&#10;', $value)"/>
        </textarea>
      </xsl:when>
      <xsl:otherwise>
        <input id="{@name}" name="{@name}">
          <xsl:copy-of select="@type | @autocomplete"/>
          <xsl:apply-templates select="$error" mode="mark"/>
          <!-- A password is not sent back, and a browser takes no value for a file. -->
          <xsl:if test="not(@type)"><xsl:attribute name="value"><xsl:value-of select="$value"/></xsl:attribute></xsl:if>
          <xsl:if test="@type = 'file'"><xsl:attribute name="accept">image/*</xsl:attribute></xsl:if>
        </input>
      </xsl:otherwise>
    </xsl:choose>
    <xsl:if test="$error">
      <p class="error" id="{@name}-error"><xsl:value-of select="$error"/></p>
    </xsl:if>
  </xsl:template>

  <xsl:template match="error" mode="mark">
    <xsl:attribute name="aria-invalid">true</xsl:attribute>
    <xsl:attribute name="aria-describedby"><xsl:value-of select="@field"/>-error</xsl:attribute>
    <xsl:if test="not(preceding-sibling::error)"><xsl:attribute name="autofocus">autofocus</xsl:attribute></xsl:if>
  </xsl:template>

  <xsl:template match="row" mode="show">
    <xsl:variable name="username" select="col[@column-label = 'username']"/>
    <xsl:variable name="name" select="col[@column-label = 'name']"/>
    <xsl:variable name="file" select="string(col[@column-label = 'photo'])"/>
    <article class="card" id="{$username}">
      <xsl:choose>
        <xsl:when test="$file"><img class="portrait" src="/members/photos/{$file}" alt=""/></xsl:when>
        <xsl:otherwise>
          <div class="portrait" aria-hidden="true"><xsl:value-of select="substring(normalize-space($name), 1, 1)"/></div>
        </xsl:otherwise>
      </xsl:choose>
      <h2><xsl:value-of select="$name"/><xsl:text> </xsl:text><small><xsl:value-of select="$username"/></small></h2>
      <p><xsl:value-of select="col[@column-label = 'about']"/></p>
    </article>
  </xsl:template>
</xsl:stylesheet>
