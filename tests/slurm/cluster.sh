#!/bin/sh
# usage: slurm.sh COMMAND...: runs COMMAND beside a private two-node Slurm cluster, in a network with nothing but loopback.
# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
set -eu
[ -n "${SLURM_CONF:-}" ] || {
  SLURM_CONF=$(mktemp -d)/slurm.conf exec unshare -n "$0" "$@"
}
home=$(dirname "$SLURM_CONF")
ip link set lo up
# Slurm resolves names only if some address is not loopback's own.
ip address add 10.0.0.1/32 dev lo
cat > "$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool-%n
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd-%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
ReturnToService=2
MaxArraySize=9
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=n1 NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 Port=17001 CPUs=1
NodeName=n2 NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 Port=17002 CPUs=1
PartitionName=all Nodes=n1,n2 Default=YES State=UP
PartitionName=short Nodes=n1,n2 MaxTime=1 State=UP
CONF
mkdir "$home/state"
chmod 755 "$home"
mungekey --create --keyfile "$home/munge.key"
munged --foreground --force --key-file "$home/munge.key" --socket "$home/munge.socket" --pid-file "$home/munge.pid" \
  --seed-file "$home/munge.seed" >"$home/munged.log" 2>&1 &
started=$!
trap 'kill $started; wait' EXIT
sleep 1
slurmctld -D >"$home/slurmctld.log" 2>&1 &
started="$started $!"
for node in n1 n2; do
  slurmd -D -N $node >"$home/$node.log" 2>&1 &
  started="$started $!"
done
for _ in $(seq 30); do
  [ "$(sinfo --noheader --states idle --format %D 2>/dev/null)" = 2 ] && break
  sleep 1
done
"$@"
