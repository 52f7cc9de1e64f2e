<?xml version="1.0" encoding="UTF-8"?>
<guestbook per-page="20">
  <title>Guestbook</title>
  <welcome>Thank you for stopping by. Leave a line before you go.</welcome>
  <field name="name" label="Your name" max="60" missing="Please give your name."/>
  <field name="message" label="Message" max="2000" rows="4" missing="Please write a message."/>
</guestbook>
