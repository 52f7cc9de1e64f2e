<?xml version="1.0" encoding="UTF-8"?>
<!-- Plain HTML, for text browsers. modern.xsl builds on it. -->
<xsl:stylesheet version="1.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:atom="http://www.w3.org/2005/Atom"
    xmlns:date="http://exslt.org/dates-and-times"
    exclude-result-prefixes="atom date">

  <xsl:import href="site.xsl"/>
  <xsl:import href="form.xsl"/>

  <xsl:output method="html" encoding="UTF-8" doctype-system="about:legacy-compat"/>

  <xsl:template match="/">
    <html lang="en">
      <head><title><xsl:value-of select="$title"/> - Night Sky</title></head>
      <body>
        <p>
          <xsl:text>Night Sky:</xsl:text>
          <xsl:for-each select="$menu"> [<a href="{@href}"><xsl:value-of select="."/></a>]</xsl:for-each>
        </p>
        <hr/>
        <xsl:call-template name="content"/>
      </body>
    </html>
  </xsl:template>

  <xsl:template match="page">
    <xsl:apply-templates select="*"/>
  </xsl:template>

  <xsl:template match="title | atom:title">
    <h1><xsl:value-of select="."/></h1>
  </xsl:template>

  <xsl:template match="lead | atom:subtitle">
    <p class="lead"><xsl:apply-templates/></p>
  </xsl:template>

  <xsl:template match="p | a | code">
    <xsl:copy><xsl:copy-of select="@href"/><xsl:apply-templates/></xsl:copy>
  </xsl:template>

  <xsl:template match="constellations">
    <ul>
      <xsl:for-each select="link">
        <xsl:variable name="figure" select="document(@href)/constellation"/>
        <li><a href="/{substring-before(@href, '.xml')}"><xsl:value-of select="$figure/@name"/></a>: <xsl:value-of select="$figure/@epithet"/></li>
      </xsl:for-each>
    </ul>
  </xsl:template>

  <xsl:template match="topics">
    <div class="topics">
      <xsl:for-each select="topic">
        <section>
          <h2><a href="{@href}"><xsl:value-of select="@title"/></a></h2>
          <p><xsl:apply-templates/></p>
        </section>
      </xsl:for-each>
    </div>
  </xsl:template>

  <xsl:template match="constellation">
    <h1><xsl:value-of select="@name"/></h1>
    <xsl:apply-templates select="lead | p"/>
    <xsl:call-template name="stars"/>
  </xsl:template>

  <xsl:template name="stars">
    <table>
      <tr><th>Star</th><th>Magnitude</th><th>Colour</th></tr>
      <xsl:for-each select="star">
        <xsl:sort select="@magnitude" data-type="number"/>
        <tr>
          <td><xsl:value-of select="@name"/></td>
          <td><xsl:value-of select="@magnitude"/></td>
          <td><xsl:value-of select="@colour"/></td>
        </tr>
      </xsl:for-each>
    </table>
  </xsl:template>

  <xsl:template match="atom:feed">
    <xsl:apply-templates select="atom:title | atom:subtitle"/>
    <div class="entries">
      <xsl:for-each select="atom:entry">
        <article>
          <time datetime="{atom:updated}">
            <xsl:value-of select="concat(date:day-in-month(atom:updated), ' ', date:month-name(atom:updated))"/>
          </time>
          <h2><a href="{atom:link/@href}"><xsl:value-of select="atom:title"/></a></h2>
          <p><xsl:value-of select="atom:summary"/></p>
        </article>
      </xsl:for-each>
    </div>
  </xsl:template>

  <xsl:template match="variables">
    <table class="variables">
      <xsl:for-each select="$variables">
        <tr>
          <th scope="row"><code><xsl:value-of select="@name"/></code></th>
          <td><xsl:value-of select="@value"/></td>
        </tr>
      </xsl:for-each>
    </table>
  </xsl:template>

  <!-- The fields have no checks of their own, so that the server's can be seen at work. -->
  <xsl:template match="questions">
    <form method="post">
      <xsl:apply-templates select="question"/>
      <button><xsl:value-of select="@submit"/></button>
    </form>
  </xsl:template>

  <xsl:template match="question">
    <xsl:variable name="answer" select="string($posted[@name = current()/@name])"/>
    <xsl:variable name="fault"><xsl:apply-templates select="." mode="fault"/></xsl:variable>
    <xsl:variable name="control">
      <xsl:choose>
        <xsl:when test="choice">select</xsl:when>
        <xsl:when test="@lines">textarea</xsl:when>
        <xsl:otherwise>input</xsl:otherwise>
      </xsl:choose>
    </xsl:variable>
    <p>
      <label for="{@name}"><xsl:value-of select="@label"/></label>
      <br/>
      <xsl:element name="{$control}">
        <xsl:attribute name="id"><xsl:value-of select="@name"/></xsl:attribute>
        <xsl:copy-of select="@name"/>
        <xsl:if test="string($fault)">
          <xsl:attribute name="aria-invalid">true</xsl:attribute>
          <xsl:attribute name="aria-describedby"><xsl:value-of select="@name"/>-fault</xsl:attribute>
        </xsl:if>
        <xsl:choose>
          <xsl:when test="choice">
            <xsl:for-each select="choice">
              <option>
                <xsl:if test=". = $answer"><xsl:attribute name="selected">selected</xsl:attribute></xsl:if>
                <xsl:value-of select="."/>
              </option>
            </xsl:for-each>
          </xsl:when>
          <xsl:when test="@lines">
            <xsl:attribute name="rows"><xsl:value-of select="@lines"/></xsl:attribute>
            <!-- Browsers drop a line break that opens a textarea, so here is one to drop. -->
            <xsl:value-of select="concat('&#10;', $answer)"/>
          </xsl:when>
          <xsl:otherwise>
            <xsl:attribute name="value"><xsl:value-of select="$answer"/></xsl:attribute>
          </xsl:otherwise>
        </xsl:choose>
      </xsl:element>
      <xsl:if test="string($fault)">
        <strong class="fault" id="{@name}-fault"><xsl:value-of select="$fault"/></strong>
      </xsl:if>
    </p>
  </xsl:template>

  <xsl:template match="questions" mode="receipt">
    <h1>Thank you</h1>
    <p class="lead">This is what the stylesheet received.</p>
    <dl>
      <xsl:for-each select="question">
        <xsl:variable name="answer" select="$posted[@name = current()/@name]"/>
        <xsl:if test="normalize-space($answer)">
          <dt><xsl:value-of select="@label"/></dt>
          <dd><xsl:value-of select="$answer"/></dd>
        </xsl:if>
      </xsl:for-each>
    </dl>
    <p><a href="{@action}">Send another</a></p>
  </xsl:template>
</xsl:stylesheet>
