<?xml version="1.0" encoding="UTF-8"?>
<page id="members">
  <title>Members</title>
  <lead>These are the people you will meet on the path.</lead>
</page>
