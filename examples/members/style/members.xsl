<?xml version="1.0" encoding="UTF-8"?>
<!-- What each page does. check.xsl checks a posted form, and page.xsl makes the HTML. -->
<xsl:stylesheet version="1.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:exsl="http://exslt.org/common"
    xmlns:sql="http://xml.apache.org/xalan/sql"
    xmlns:response="urn:pixsl:response"
    xmlns:secrets="urn:pixsl:secrets"
    xmlns:session="urn:pixsl:session"
    xmlns:upload="urn:pixsl:upload"
    extension-element-prefixes="response session upload"
    exclude-result-prefixes="exsl sql secrets">

  <xsl:import href="check.xsl"/>
  <xsl:import href="page.xsl"/>

  <!-- On a POST the source is the form, and the page's own XML comes as this parameter. -->
  <xsl:param name="REQUESTED_DOCUMENT" select="/"/>

  <xsl:variable name="page" select="$REQUESTED_DOCUMENT/page"/>
  <xsl:variable name="posted" select="/form/field"/>
  <xsl:variable name="user" select="session:get('user')"/>
  <xsl:variable name="db" select="sql:new('club')"/>

  <xsl:variable name="photo-types" select="document('photo-types.xml')/types/type"/>
  <xsl:variable name="photo" select="$posted[@name = 'photo'][1][@size > 0]"/>

  <!-- Anyone can post XML that looks like a page, so the requested document alone says which page this is. -->
  <xsl:template match="/">
    <xsl:choose>
      <xsl:when test="form">
        <xsl:apply-templates select="form"/>
      </xsl:when>
      <xsl:otherwise>
        <xsl:apply-templates select="$page" mode="get"/>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- GET -->

  <xsl:template match="page" mode="get">
    <xsl:call-template name="show"/>
  </xsl:template>

  <xsl:template match="page[@id = 'members']" mode="get">
    <xsl:call-template name="show">
      <xsl:with-param name="members"
          select="sql:query($db, 'SELECT username, name, about, photo FROM members ORDER BY name LIMIT 500')//row"/>
    </xsl:call-template>
  </xsl:template>

  <xsl:template match="page[@id = 'profile']" mode="get">
    <xsl:call-template name="show">
      <xsl:with-param name="values" select="sql:query($db, 'SELECT name, about FROM members WHERE username = ?', $user)//col"/>
    </xsl:call-template>
  </xsl:template>

  <!-- POST -->

  <xsl:template match="form">
    <xsl:variable name="errors">
      <xsl:apply-templates select="$page/field" mode="check"/>
    </xsl:variable>
    <xsl:choose>
      <xsl:when test="exsl:node-set($errors)/error">
        <xsl:call-template name="refuse">
          <xsl:with-param name="errors" select="$errors"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:otherwise>
        <xsl:apply-templates select="$page" mode="post"/>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="page[@id = 'register']" mode="post">
    <xsl:variable name="username" select="$posted[@name = 'username'][1]"/>
    <xsl:variable name="result" select="sql:try-query($db,
        'INSERT INTO members (username, password, name, about, photo) VALUES (?, ?, ?, ?, ?)',
        $username, secrets:hash-password($posted[@name = 'password']), $posted[@name = 'name'], '', '')"/>
    <xsl:choose>
      <xsl:when test="$result/error">
        <xsl:call-template name="refuse">
          <xsl:with-param name="errors">
            <error field="username">That username is taken. Please choose another.</error>
          </xsl:with-param>
        </xsl:call-template>
      </xsl:when>
      <xsl:otherwise>
        <xsl:apply-templates select="$photo" mode="save">
          <xsl:with-param name="username" select="$username"/>
        </xsl:apply-templates>
        <session:set name="user" value="{$username}"/>
        <response:redirect href="/members/"/>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="page[@id = 'sign-in']" mode="post">
    <xsl:variable name="username" select="$posted[@name = 'username']"/>
    <xsl:variable name="hash" select="sql:query($db, 'SELECT password FROM members WHERE username = ?', $username)//col"/>
    <xsl:choose>
      <!-- An unknown name has no hash. That takes as long to refuse as a wrong password. -->
      <xsl:when test="secrets:verify-password($posted[@name = 'password'], $hash)">
        <session:set name="user" value="{$username}"/>
        <response:redirect href="/members/"/>
      </xsl:when>
      <xsl:otherwise>
        <xsl:call-template name="refuse">
          <xsl:with-param name="errors">
            <error field="password">The username or the password is wrong.</error>
          </xsl:with-param>
        </xsl:call-template>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="page[@id = 'profile']" mode="post">
    <xsl:variable name="updated" select="sql:query($db, 'UPDATE members SET name = ?, about = ? WHERE username = ?',
        $posted[@name = 'name'], $posted[@name = 'about'], $user)"/>
    <xsl:apply-templates select="$photo" mode="save">
      <xsl:with-param name="username" select="$user"/>
    </xsl:apply-templates>
    <response:redirect href="/members/#{$user}"/>
  </xsl:template>

  <xsl:template match="page[@id = 'sign-out']" mode="post">
    <session:end/>
    <response:redirect href="/"/>
  </xsl:template>

  <!-- The other pages have no form. -->
  <xsl:template match="page" mode="post">
    <response:status code="400"/>
    <xsl:apply-templates select="." mode="get"/>
  </xsl:template>

  <!-- The file's name is ours, not the visitor's. The query in the address makes browsers fetch a new photo. -->
  <xsl:template match="field" mode="save">
    <xsl:param name="username"/>
    <xsl:variable name="file" select="concat($username, '.', $photo-types[. = current()/@type]/@extension)"/>
    <upload:save select="." href="public/members/photos/{$file}"/>
    <xsl:variable name="updated" select="sql:query($db, 'UPDATE members SET photo = ? WHERE username = ?',
        concat($file, '?', substring(secrets:token(), 1, 8)), $username)"/>
  </xsl:template>

  <xsl:template name="refuse">
    <xsl:param name="errors"/>
    <response:status code="422"/>
    <xsl:call-template name="show">
      <xsl:with-param name="values" select="$posted[not(@filename)]"/>
      <xsl:with-param name="errors" select="exsl:node-set($errors)/error"/>
    </xsl:call-template>
  </xsl:template>
</xsl:stylesheet>
