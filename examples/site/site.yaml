# The example site. Start it with: pixsl serve site.yaml
# site.pi3 says the same in Pi3 syntax. A repeated option is a list, and a line with arguments is a one-key map.

objects:
  # The server itself. Each request goes to the objects in Handlers.
  Main:
    Class: HTTPDispatcherClass
    Handlers: [Site]
    Compress: Yes
    # An error page is XML like any other, so it too suits the browser.
    ErrorDocument: [404 /not-found.xml]

  # Turns XML into pages. The first Stylesheet line whose tests hold is used, or else the default.
  Pages:
    Class: XSLTClass
    Stylesheet:
      - style/wap.xsl: { Accept: text/vnd.wap.wml }
      - style/text.xsl: { Condition: "&match(^Lynx|^w3m|^E?Links,&header(User-Agent))" }
      # The link in the footer, for a look without such a browser.
      - style/text.xsl: { Condition: "&cmp(&query(view),text)" }
    DefaultStylesheet: style/modern.xsl
    # People get the feed as a page, and feed readers get its XML.
    Audience: auto
    # No page depends on request headers but the one below that shows them.
    ExtraHeaders: No
    MaxBodySize: 65536

  # Makes the feed and the sitemap from the files in public/.
  Lists:
    Class: XSLTClass
    DefaultStylesheet: style/lists.xsl
    Variable: ["ORIGIN=&env(ORIGIN,http://127.0.0.1:8080)"]

  # Each key names a phase, and lists its handlers. The first that does the job ends the phase.
  Site:
    Class: FlexibleHandlerClass
    Mapping:
      - PathMapper: { From: /, To: public/ }
    # /report is report.xml, and / is index.xml.
    CheckPath: [CleanURLs, DirectoryIndex]
    Handle:
      # Arguments make a copy of Pages with more options. Each Variable becomes an xsl:param.
      - Pages:
          Condition: "&cmp($U,/request.xml)"
          ExtraHeaders: Yes
          Variable:
            - REQUEST_METHOD=$m
            - REQUEST_PATH=$U
            - QUERY_STRING=$q
            - REMOTE_ADDR=$A
            - SERVER_NAME=$v
            - SERVER_PROTOCOL=$H
            - SERVER_SOFTWARE=$S
      - Lists: { Condition: "&cmp($U,/sitemap.xml)" }
      # Pages transforms the feed that Lists has made. A WAP phone does not ask for HTML, but is no feed reader.
      - Pages:
          Condition: "&and(&cmp($U,/feed.xml),&regexp(*vnd.wap.wml*,&header(Accept)))"
          Source: Lists
          Audience: all
      - Pages: { Condition: "&cmp($U,/feed.xml)", Source: Lists }
      - Pages: { Condition: "&regexp(*.xml,$f)" }
      - SendFile
    # With no File, the access log goes to standard output.
    Log: [ExpressionLogger]
