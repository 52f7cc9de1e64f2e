<?xml version="1.0" encoding="UTF-8"?>
<xsl:stylesheet version="1.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:response="urn:pixsl:response"
    extension-element-prefixes="response">

  <xsl:output method="xml" media-type="text/xml" encoding="UTF-8"/>

  <xsl:template match="form[field[@name = 'kg']]">
    <response:header name="SOAPAction" value='"urn:example:rates#GetRates"'/>
    <soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/">
      <soap:Body>
        <GetRates xmlns="urn:example:rates">
          <Zone><xsl:value-of select="field[@name = 'zone']"/></Zone>
          <Kilograms><xsl:value-of select="translate(field[@name = 'kg'], ',', '.')"/></Kilograms>
        </GetRates>
      </soap:Body>
    </soap:Envelope>
  </xsl:template>

  <!-- With a status, no call is made, and page.xsl gets this result in place of an answer. -->
  <xsl:template match="form">
    <response:status code="200"/>
    <welcome/>
  </xsl:template>
</xsl:stylesheet>
