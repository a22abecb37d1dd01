#!/bin/sh
# Three parties agree on their meetings, each in a process that reads only its own
# file. Arguments go to `discsp solve`.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
pids=
trap 'kill $pids 2>/dev/null || true; wait; rm -rf "$work"' EXIT
trap 'exit 130' INT TERM

if ! discsp=$(command -v discsp); then
	discsp=$work/discsp
	go build -C "$here/../.." -o "$discsp" ./cmd/discsp
fi

"$discsp" certs "$work/keys" alice bob carol caller >/dev/null
nodes=
for party in alice bob carol; do
	# The others may name only what a party lists, or ties to them by a constraint of its own.
	case $party in
	alice) share= ;;
	bob) share=review ;;
	carol) share=lunch,demo,works_from ;;
	esac
	: >"$work/$party.log"
	"$discsp" node "$here/$party.yaml" --share "$share" --listen 127.0.0.1:0 --tls "$work/keys/$party" \
		>"$work/$party.out" 2>>"$work/$party.log" &
	pids="$pids $!"
	# Port 0 is any free port, and the log says which.
	until address=$(sed -n 's/.*msg=listening address=\([^ ]*\) .*/\1/p' "$work/$party.log") && [ -n "$address" ]; do
		kill -0 $! 2>/dev/null || { cat "$work/$party.log" >&2; exit 1; }
		sleep 0.05
	done
	nodes=$nodes${nodes:+,}$address
done

echo "== the caller, who has no file, learns the verdict"
status=0
"$discsp" solve --nodes "$nodes" --tls "$work/keys/caller" "$@" || status=$?
for party in alice bob carol; do
	echo "== $party"
	cat "$work/$party.out"
done
exit $status
