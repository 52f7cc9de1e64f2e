<?xml version="1.0" encoding="UTF-8"?>
<!-- WML, for WAP phones: each page is one small card. -->
<xsl:stylesheet version="1.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:atom="http://www.w3.org/2005/Atom"
    xmlns:str="http://exslt.org/strings"
    exclude-result-prefixes="atom str">

  <xsl:import href="site.xsl"/>
  <xsl:import href="form.xsl"/>

  <xsl:output method="xml" encoding="UTF-8" media-type="text/vnd.wap.wml"
      doctype-public="-//WAPFORUM//DTD WML 1.1//EN" doctype-system="http://www.wapforum.org/DTD/wml_1.1.xml"/>

  <xsl:template match="/">
    <wml>
      <card id="main" title="{$title}">
        <xsl:call-template name="content"/>
        <p><xsl:for-each select="$menu"><a href="{@href}"><xsl:value-of select="."/></a><br/></xsl:for-each></p>
      </card>
    </wml>
  </xsl:template>

  <xsl:template match="page | constellation | atom:feed">
    <xsl:apply-templates select="lead | p | constellations/link | star | atom:entry | variables | questions"/>
  </xsl:template>

  <xsl:template match="lead | p">
    <p><xsl:value-of select="."/></p>
  </xsl:template>

  <xsl:template match="link">
    <p><a href="/{substring-before(@href, '.xml')}"><xsl:value-of select="document(@href)/constellation/@name"/></a></p>
  </xsl:template>

  <xsl:template match="star">
    <p><xsl:value-of select="concat(@name, ': magnitude ', @magnitude)"/></p>
  </xsl:template>

  <xsl:template match="atom:entry">
    <p><a href="{atom:link/@href}"><xsl:value-of select="atom:title"/></a></p>
  </xsl:template>

  <xsl:template match="variables">
    <xsl:for-each select="$variables">
      <p><xsl:value-of select="@name"/>: <xsl:apply-templates select="@value" mode="quoted"/></p>
    </xsl:for-each>
  </xsl:template>

  <xsl:template match="questions">
    <xsl:for-each select="question">
      <xsl:variable name="fault"><xsl:apply-templates select="." mode="fault"/></xsl:variable>
      <p>
        <xsl:value-of select="@label"/>
        <xsl:choose>
          <xsl:when test="choice">
            <select name="{@name}">
              <xsl:for-each select="choice"><option value="{.}"><xsl:value-of select="."/></option></xsl:for-each>
            </select>
          </xsl:when>
          <xsl:otherwise><input name="{@name}"/></xsl:otherwise>
        </xsl:choose>
        <xsl:if test="string($fault)"><b><xsl:value-of select="$fault"/></b></xsl:if>
      </p>
    </xsl:for-each>
    <p>
      <anchor>
        <xsl:value-of select="@submit"/>
        <go href="{@action}" method="post">
          <xsl:for-each select="question"><postfield name="{@name}" value="$({@name})"/></xsl:for-each>
        </go>
      </anchor>
    </p>
  </xsl:template>

  <xsl:template match="questions" mode="receipt">
    <p>Thank you for your report from <xsl:apply-templates select="$posted[@name = 'place'][1]" mode="quoted"/>.</p>
  </xsl:template>

  <!-- In WML a dollar sign starts a variable, so one in a visitor's text is doubled. -->
  <xsl:template match="* | @*" mode="quoted">
    <xsl:value-of select="str:replace(., '$', '$$')"/>
  </xsl:template>
</xsl:stylesheet>
