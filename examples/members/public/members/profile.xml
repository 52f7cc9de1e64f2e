<?xml version="1.0" encoding="UTF-8"?>
<page id="profile" button="Save">
  <title>Your profile</title>
  <lead>This is what the other members see.</lead>
  <field name="name" label="Your name" autocomplete="name" max="60" missing="Please give your name."/>
  <field name="about" label="About you" rows="3" max="500" hint="optional"/>
  <field name="photo" label="New photo" type="file" hint="optional"/>
</page>
