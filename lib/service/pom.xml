<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.tiersift</groupId>
    <artifactId>tiersift</artifactId>
    <version>0.2.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>tiersift-service</artifactId>
  <description>How the appliance and the worker read their settings and switch on TLS</description>

  <dependencies>
    <dependency>
      <groupId>io.tiersift</groupId>
      <artifactId>tiersift-io</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>
</project>
