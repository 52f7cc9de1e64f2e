<?xml version="1.0" encoding="UTF-8"?>
<!-- What the guestbook does. How it looks is in page.xsl. -->
<xsl:stylesheet version="1.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:exsl="http://exslt.org/common"
    xmlns:sql="http://xml.apache.org/xalan/sql"
    xmlns:response="urn:pixsl:response"
    extension-element-prefixes="response"
    exclude-result-prefixes="exsl sql">

  <xsl:import href="page.xsl"/>

  <!-- On a POST the source is the form, and index.xml comes as this parameter. -->
  <xsl:param name="REQUESTED_DOCUMENT" select="/"/>
  <!-- From the query: show the entries that are older than this one. -->
  <xsl:param name="before"/>

  <xsl:variable name="book" select="$REQUESTED_DOCUMENT/guestbook"/>
  <xsl:variable name="db" select="sql:new('guestbook')"/>

  <xsl:template match="/guestbook">
    <xsl:call-template name="show"/>
  </xsl:template>

  <xsl:template match="/form">
    <xsl:variable name="found">
      <xsl:apply-templates select="$book/field" mode="check">
        <xsl:with-param name="posted" select="field"/>
      </xsl:apply-templates>
    </xsl:variable>
    <xsl:variable name="faults" select="exsl:node-set($found)/fault"/>
    <xsl:choose>
      <xsl:when test="$faults">
        <response:status code="422"/>
        <xsl:call-template name="show">
          <xsl:with-param name="posted" select="field"/>
          <xsl:with-param name="faults" select="$faults"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:otherwise>
        <xsl:variable name="stored" select="sql:query($db, 'INSERT INTO entries (name, message) VALUES (?, ?)',
                                                      field[@name = 'name'], field[@name = 'message'])"/>
        <response:redirect href="./#entry-{$stored/row-set/@last-insert-id}"/>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- A posted XML or JSON document is not a way to sign. -->
  <xsl:template match="/*" priority="-1">
    <response:status code="400"/>
    <xsl:call-template name="show"/>
  </xsl:template>

  <xsl:template match="field" mode="check">
    <xsl:param name="posted"/>
    <xsl:variable name="value" select="string($posted[@name = current()/@name])"/>
    <xsl:choose>
      <xsl:when test="not(normalize-space($value))">
        <fault field="{@name}"><xsl:value-of select="@missing"/></fault>
      </xsl:when>
      <xsl:when test="string-length($value) > @max">
        <fault field="{@name}">
          <xsl:value-of select="concat('Please keep it to ', @max, ' characters; this has ', string-length($value), '.')"/>
        </fault>
      </xsl:when>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="show">
    <xsl:param name="posted" select="/.."/>
    <xsl:param name="faults" select="/.."/>
    <!-- One row more than a page tells whether there are older ones. What is not a number is bound as NULL. -->
    <xsl:variable name="rows" select="sql:query($db,
        'SELECT id, name, message, signed FROM entries WHERE id &lt; coalesce(?, 9e18) ORDER BY id DESC LIMIT ?',
        number($before), $book/@per-page + 1)/row-set/row"/>
    <xsl:apply-templates select="$book" mode="page">
      <xsl:with-param name="entries" select="$rows[position() &lt;= $book/@per-page]"/>
      <xsl:with-param name="has-older" select="count($rows) > $book/@per-page"/>
      <xsl:with-param name="has-newer" select="$before > 0"/>
      <xsl:with-param name="total" select="number(sql:query($db, 'SELECT count(*) FROM entries'))"/>
      <xsl:with-param name="posted" select="$posted"/>
      <xsl:with-param name="faults" select="$faults"/>
    </xsl:apply-templates>
  </xsl:template>
</xsl:stylesheet>
