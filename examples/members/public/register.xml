<?xml version="1.0" encoding="UTF-8"?>
<page id="register" button="Join the club">
  <title>Join</title>
  <lead>Only members see what you write here.</lead>
  <field name="name" label="Your name" autocomplete="name" max="60" missing="Please give your name."/>
  <field name="username" label="Username" autocomplete="username" max="30" missing="Please choose a username."
      pattern="^[a-z0-9-]+$" mismatch="Please use only small letters, digits and hyphens."/>
  <field name="password" label="Password" type="password" autocomplete="new-password" min="10" max="200"
      hint="10 characters or more" missing="Please choose a password."/>
  <field name="photo" label="Photo" type="file" hint="optional"/>
</page>
