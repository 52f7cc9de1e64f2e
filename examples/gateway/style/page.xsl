<?xml version="1.0" encoding="UTF-8"?>
<xsl:stylesheet version="1.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"
    xmlns:rates="urn:example:rates"
    xmlns:response="urn:pixsl:response"
    extension-element-prefixes="response"
    exclude-result-prefixes="soap rates">

  <xsl:output method="html" encoding="UTF-8" doctype-system="about:legacy-compat"/>

  <xsl:param name="zone" select="'home'"/>
  <xsl:param name="kg" select="2"/>

  <xsl:template match="/">
    <html lang="en">
      <head>
        <meta name="viewport" content="width=device-width, initial-scale=1"/>
        <title>Parcel prices</title>
        <link rel="stylesheet" href="gateway.css"/>
      </head>
      <body>
        <header>
          <h1>Parcel prices</h1>
          <p>Say where it goes and what it weighs. A SOAP service does the rest.</p>
        </header>
        <main>
          <form action="./">
            <label>
              Destination
              <select name="zone">
                <xsl:call-template name="zone">
                  <xsl:with-param name="value">home</xsl:with-param>
                  <xsl:with-param name="label">Within the country</xsl:with-param>
                </xsl:call-template>
                <xsl:call-template name="zone">
                  <xsl:with-param name="value">europe</xsl:with-param>
                  <xsl:with-param name="label">Europe</xsl:with-param>
                </xsl:call-template>
                <xsl:call-template name="zone">
                  <xsl:with-param name="value">world</xsl:with-param>
                  <xsl:with-param name="label">Rest of the world</xsl:with-param>
                </xsl:call-template>
              </select>
            </label>
            <label>Weight in kg <input name="kg" value="{$kg}" inputmode="decimal" required=""/></label>
            <button>Show prices</button>
          </form>
          <xsl:apply-templates select="soap:Envelope/soap:Body/*"/>
        </main>
      </body>
    </html>
  </xsl:template>

  <xsl:template name="zone">
    <xsl:param name="value"/>
    <xsl:param name="label"/>
    <option value="{$value}">
      <xsl:if test="$value = $zone"><xsl:attribute name="selected">selected</xsl:attribute></xsl:if>
      <xsl:value-of select="$label"/>
    </option>
  </xsl:template>

  <xsl:template match="rates:GetRatesResponse">
    <ul class="rates"><xsl:apply-templates select="rates:Rate"/></ul>
  </xsl:template>

  <xsl:template match="rates:Rate">
    <li>
      <h2><xsl:value-of select="@product"/></h2>
      <p class="price">€<xsl:value-of select="@euros"/></p>
      <p>
        <xsl:choose>
          <xsl:when test="@days = 1">Next working day</xsl:when>
          <xsl:otherwise><xsl:value-of select="@days"/> working days</xsl:otherwise>
        </xsl:choose>
      </p>
      <p>
        <xsl:choose>
          <xsl:when test="@tracked = 'true'">With tracking</xsl:when>
          <xsl:otherwise>No tracking</xsl:otherwise>
        </xsl:choose>
      </p>
    </li>
  </xsl:template>

  <!-- SOAP sends every fault with status 500, but this kind is about what the visitor typed. -->
  <xsl:template match="soap:Fault">
    <xsl:if test="faultcode = 'soap:Client'"><response:status code="422"/></xsl:if>
    <p class="fault" role="alert"><xsl:value-of select="faultstring"/></p>
  </xsl:template>
</xsl:stylesheet>
