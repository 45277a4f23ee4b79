name: markspace
arch: ${ARCH}
version: ${VERSION}
section: hamradio
maintainer: The markspace authors
license: MIT
description: |
  amateur packet radio station for the terminal
  A terminal screen over a software modem: monitor the channel, tune audio
  levels, send APRS, connect to other stations, and serve KISS and AGWPE.
depends:
  - libc6 (>= ${LIBC})
recommends:
  - libasound2t64 | libasound2 | libpulse0
suggests:
  - libhamlib-utils
  - gpsd
scripts:
  postinstall: packaging/postinst
  preremove: packaging/prerm
contents:
  - { src: dist/stage/markspace, dst: /usr/bin/markspace }
  - { src: dist/stage/man/*, dst: /usr/share/man/man1/ }
  - { src: dist/stage/completions/markspace, dst: /usr/share/bash-completion/completions/markspace }
  - { src: dist/stage/completions/_markspace, dst: /usr/share/zsh/vendor-completions/_markspace }
  - { src: dist/stage/completions/markspace.fish, dst: /usr/share/fish/vendor_completions.d/markspace.fish }
  - { src: dist/stage/doc, dst: /usr/share/doc/markspace, type: tree }
  - { src: LICENSE, dst: /usr/share/doc/markspace/copyright }
  - { src: dist/stage/markspace.service, dst: /usr/lib/systemd/system/markspace.service }
  - { src: dist/stage/60-markspace-cm108.rules, dst: /usr/lib/udev/rules.d/60-markspace-cm108.rules }
