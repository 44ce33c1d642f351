#!/usr/bin/env bash
# Builds target/static/marquetry-VERSION-ARCH.tar.gz: one program that needs no shared library, with its completions
# and man pages. Arguments go to `cargo rustc`, in place of `--release`. On Fedora and its kin it needs glibc-static.
set -euo pipefail
cd "$(dirname "$0")/.."
(( $# )) || set -- --release

# Only the last step links, so only it needs the flag. No processor is named: the tuned code is chosen when it runs.
program=$(cargo rustc --locked --bin marquetry --message-format json-render-diagnostics "$@" \
    -- -C target-feature=+crt-static -C strip=symbols | sed -n 's/.*"executable":"\([^"]*\)".*/\1/p')
if readelf --program-headers --dynamic "$program" | grep -E 'INTERP|NEEDED'; then
    echo "error: $program is not static" >&2
    exit 1
fi

name=$("$program" --version | tr ' ' -)-$(uname -m)
root=target/static/$name
rm -rf "$root"
install -D "$program" "$root/bin/marquetry"
install -D -m 644 -t "$root/share/doc/marquetry" README.md LICENSE-*
install -D -m 644 -t "$root/share/doc/marquetry/docs" docs/*
"$program" man --out "$root/share/man/man1" >/dev/null
for each in bash:bash-completion/completions/marquetry zsh:zsh/site-functions/_marquetry \
    fish:fish/vendor_completions.d/marquetry.fish; do
    "$program" completions "${each%%:*}" | install -D -m 644 /dev/stdin "$root/share/${each#*:}"
done
tar --create --gzip --owner=0 --group=0 --file "$root.tar.gz" --directory target/static "$name"
echo "$root.tar.gz"
