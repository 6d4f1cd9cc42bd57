<?xml version="1.0" encoding="UTF-8"?>
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/" xmlns="urn:example:default" xmlns:unused="urn:example:unused"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion" xmlns:ds="http://www.w3.org/2000/09/xmldsig#">
  <soap:Body>
    <q:XACMLAuthzDecisionQuery xmlns:q="urn:oasis:names:tc:xacml:2.0:profile:saml2.0:v2:schema:protocol" ID="_query" Version="2.0" IssueInstant="2024-01-01T00:00:00Z">
      <saml:Issuer>https://broker.example.com/on-behalf-of/app</saml:Issuer>
      <ds:Signature>
        <ds:SignedInfo>
          <ds:CanonicalizationMethod Algorithm="{c14n}">{prefixes}</ds:CanonicalizationMethod>
          <ds:SignatureMethod Algorithm="{signature}"/>
          <ds:Reference URI="#_query">
            <ds:Transforms>
              <ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/>
              <ds:Transform Algorithm="{c14n}">{prefixes}</ds:Transform>
            </ds:Transforms>
            <ds:DigestMethod Algorithm="{digest}"/>
            <ds:DigestValue/>
          </ds:Reference>
        </ds:SignedInfo>
        <ds:SignatureValue/>
        {keyinfo}
      </ds:Signature>
      <!-- a comment, which no signature covers -->
      <c:Request xmlns:c="urn:oasis:names:tc:xacml:2.0:context:schema:os" xsi:schemaLocation="urn:example:a urn:example:b">
        <c:Subject>
          <c:Attribute AttributeId="urn:oasis:names:tc:xacml:1.0:subject:subject-id" DataType="http://www.w3.org/2001/XMLSchema#string">
            <c:AttributeValue note="a&#9;b&#10;c">alice<!-- split -->&#13;<![CDATA[<é>]]></c:AttributeValue>
          </c:Attribute>
        </c:Subject>
        <c:Resource><c:ResourceContent><rss xmlns=""><?mark here?><channel xsi:type="xs:anyType" xml:lang="fr"/></rss></c:ResourceContent></c:Resource>
        {resources}
        <c:Action/>
        <c:Environment/>
      </c:Request>
    </q:XACMLAuthzDecisionQuery>
  </soap:Body>
</soap:Envelope>
