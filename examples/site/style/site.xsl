<?xml version="1.0" encoding="UTF-8"?>
<!-- What all three looks share: the menu, the title and the server variables. -->
<xsl:stylesheet version="1.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:atom="http://www.w3.org/2005/Atom"
    xmlns:exsl="http://exslt.org/common"
    exclude-result-prefixes="atom exsl">

  <!-- On a POST the source is the form, and the page that was asked for comes as this parameter. -->
  <xsl:param name="REQUESTED_DOCUMENT" select="/"/>

  <!-- From the config's Variable lines. -->
  <xsl:param name="REQUEST_METHOD"/>
  <xsl:param name="REQUEST_PATH"/>
  <xsl:param name="QUERY_STRING"/>
  <xsl:param name="REMOTE_ADDR"/>
  <xsl:param name="SERVER_NAME"/>
  <xsl:param name="SERVER_PROTOCOL"/>
  <xsl:param name="SERVER_SOFTWARE"/>

  <!-- From the request's headers. -->
  <xsl:param name="HTTP_USER_AGENT"/>
  <xsl:param name="HTTP_ACCEPT_LANGUAGE"/>

  <xsl:variable name="variable-list">
    <variable name="REQUEST_METHOD" value="{$REQUEST_METHOD}"/>
    <variable name="REQUEST_PATH" value="{$REQUEST_PATH}"/>
    <variable name="QUERY_STRING" value="{$QUERY_STRING}"/>
    <variable name="REMOTE_ADDR" value="{$REMOTE_ADDR}"/>
    <variable name="SERVER_NAME" value="{$SERVER_NAME}"/>
    <variable name="SERVER_PROTOCOL" value="{$SERVER_PROTOCOL}"/>
    <variable name="SERVER_SOFTWARE" value="{$SERVER_SOFTWARE}"/>
    <variable name="HTTP_USER_AGENT" value="{$HTTP_USER_AGENT}"/>
    <variable name="HTTP_ACCEPT_LANGUAGE" value="{$HTTP_ACCEPT_LANGUAGE}"/>
  </xsl:variable>
  <xsl:variable name="variables" select="exsl:node-set($variable-list)/variable"/>

  <xsl:variable name="menu-list">
    <item id="home" href="/">Guide</item>
    <item id="feed" href="/feed.xml">Notes</item>
    <item id="report" href="/report">Report</item>
    <item id="request" href="/request">Your request</item>
  </xsl:variable>
  <xsl:variable name="menu" select="exsl:node-set($menu-list)/item"/>

  <xsl:variable name="page" select="$REQUESTED_DOCUMENT/*"/>
  <xsl:variable name="title" select="$page/title | $page/atom:title | $page/@name"/>
</xsl:stylesheet>
