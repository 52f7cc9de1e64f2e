<?xml version="1.0" encoding="UTF-8"?>
<!-- Checks a posted form against the page's questions, and decides which page answers it. -->
<xsl:stylesheet version="1.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:response="urn:pixsl:response"
    extension-element-prefixes="response">

  <!-- A POST arrives as <form><field name="place">…</field>…</form>. -->
  <xsl:variable name="posted" select="/form/field"/>
  <xsl:variable name="is-post" select="boolean(/form)"/>

  <xsl:template name="content">
    <xsl:variable name="faults">
      <xsl:apply-templates select="$page/questions/question" mode="fault"/>
    </xsl:variable>
    <xsl:choose>
      <xsl:when test="string($faults)">
        <response:status code="422"/>
        <xsl:apply-templates select="$page"/>
      </xsl:when>
      <xsl:when test="$is-post and $page/questions">
        <xsl:apply-templates select="$page/questions" mode="receipt"/>
      </xsl:when>
      <xsl:otherwise>
        <xsl:apply-templates select="$page"/>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- What is wrong with the answer to a question, or nothing. -->
  <xsl:template match="question" mode="fault">
    <xsl:variable name="answer" select="string($posted[@name = current()/@name])"/>
    <xsl:choose>
      <xsl:when test="not($is-post)"/>
      <xsl:when test="not(normalize-space($answer))">
        <xsl:if test="@required = 'yes'">Please answer this.</xsl:if>
      </xsl:when>
      <xsl:when test="string-length($answer) > @longest">
        <xsl:value-of select="concat('Please use at most ', @longest, ' characters.')"/>
      </xsl:when>
      <xsl:when test="choice and not(choice = $answer)">Please pick one from the list.</xsl:when>
      <xsl:when test="@most and not($answer >= @least and @most >= $answer and $answer mod 1 = 0)">
        <xsl:value-of select="concat('Please give a whole number from ', @least, ' to ', @most, '.')"/>
      </xsl:when>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
