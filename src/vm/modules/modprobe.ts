// The guest's modprobe, which ktest, the tests and the kernel itself call. The host's own would need depmod's
// files, which a build tree lacks. It reads the tables of ./catalogue.ts.

import { GUEST_FOLDER } from '../protocol';

export const MODPROBE = `#!${GUEST_FOLDER}/busybox sh
set -f
bb=${GUEST_FOLDER}/busybox tables=${GUEST_FOLDER}/modules action=load dry_run= each=
while :; do
  case $1 in
    --) shift; break ;;
    --remove) action=remove each=-r ;;
    --all) each=\${each:--} ;;
    --dry-run) dry_run=-n ;;
    --quiet) exec 2>/dev/null ;;
    --*) ;;
    -*)
      case $1 in *r*) action=remove each=-r ;; *a*) each=\${each:--} ;; esac
      case $1 in *n*) dry_run=-n ;; esac
      case $1 in *q*) exec 2>/dev/null ;; esac ;;
    *) break ;;
  esac
  shift
done
# With -r and -a every word is a module, and none a parameter.
if [ "$each" ] && [ $# -gt 1 ]; then
  status=0
  for name; do "$0" $each $dry_run -- "$name" || status=1; done
  exit $status
fi
[ $# -gt 0 ] || { echo "name a module" >&2; exit 1; }
[ "$dry_run" ] && action=find
wanted=\${1//-/_}
shift

lookup() { row=$($bb grep -m1 "^$2\\( \\|$\\)" $tables/$1) && row=\${row#"$2"} && row=\${row# }; }
is_loaded() { [ -e /sys/module/$1/initstate ]; }

insert() {
  is_loaded $1 && return
  lookup paths $1
  name=$1 copy=$tables/$1.$$.ko
  shift
  read -r command_line </proc/cmdline
  for word in $command_line; do
    owner=\${word%%.*}
    [ "\${owner//-/_}" = $name ] && [ "$owner" != "$word" ] && set -- "\${word#*.}" "$@"
  done
  case $row in
    *.xz) $bb xzcat "$row" >$copy ;;
    *.gz) $bb zcat "$row" >$copy ;;
    *.zst) PATH=$PATH:/usr/local/bin:/usr/bin zstd -dc "$row" >$copy ;;
    *) $bb ln -s "$row" $copy ;;
  esac && said=$($bb insmod $copy "$@" 2>&1)
  $bb rm -f $copy
  is_loaded $name || { echo "cannot insert $name: \${said##*\\': }" >&2; return 1; }
}

if lookup paths "$wanted"; then
  modules=$wanted
elif lookup aliases "$wanted"; then
  modules=$row
else
  modules=$($bb grep '[*?]' $tables/aliases | while read -r pattern names; do
    case $wanted in $pattern) echo $names ;; esac
  done)
fi
if [ -z "$modules" ]; then
  [ -d "/sys/module/$wanted" ] && exit
  $bb tr - _ 2>/dev/null </lib/modules/$($bb uname -r)/modules.builtin | $bb grep -qF "/$wanted.ko" && exit
  echo "the kernel has no module $wanted" >&2
  exit 1
fi

status=1
for module in $modules; do
  case $action in
    find) status=0 ;;
    remove) { ! is_loaded $module || $bb rmmod $module; } && status=0 ;;
    load)
      lookup needs $module
      # One that is only wanted may fail. One that is needed makes the module itself fail.
      for other in $row; do insert $other; done
      insert $module "$@" && status=0 ;;
  esac
done
exit $status
`;
