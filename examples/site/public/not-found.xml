<?xml version="1.0" encoding="UTF-8"?>
<page id="not-found">
  <title>Nothing in this part of the sky</title>
  <lead>There is no page at this address.</lead>
  <p><a href="/">Go to the front page</a></p>
</page>
