<?xml version="1.0" encoding="UTF-8"?>
<page id="sign-out" button="Sign out">
  <title>Sign out</title>
  <lead>See you on the next walk.</lead>
</page>
