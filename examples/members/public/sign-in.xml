<?xml version="1.0" encoding="UTF-8"?>
<page id="sign-in" button="Sign in">
  <title>Sign in</title>
  <lead>Welcome back.</lead>
  <field name="username" label="Username" autocomplete="username" max="30" missing="Please give your username."/>
  <field name="password" label="Password" type="password" autocomplete="current-password" max="200"
      missing="Please give your password."/>
</page>
