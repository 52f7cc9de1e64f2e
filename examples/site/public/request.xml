<?xml version="1.0" encoding="UTF-8"?>
<page id="request">
  <title>Your request</title>
  <lead>What the server knows of this visit. Each row is a parameter of the stylesheet.</lead>
  <variables/>
  <p>Names that start with <code>HTTP_</code> are request headers, and the rest are <code>Variable</code> lines of the config. <a href="/request?star=Deneb">Add a query</a> and see the table change.</p>
</page>
