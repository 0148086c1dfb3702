"""The Compose file and the Kubernetes manifests against their published schemas, and against Hubbub's own settings."""

import os
import subprocess
import sys
import tomllib

import kubernetes_validate
import pytest
import yaml
from conftest import ROOT
from support import run

KUBERNETES = "1.34"
MANIFESTS = {
    (manifest["kind"], manifest["metadata"]["name"]): manifest
    for file in sorted((ROOT / "deploy/kubernetes").glob("*.yaml"))
    for manifest in yaml.safe_load_all(file.read_text())
}


def test_the_compose_file_fits_its_schema_and_a_misspelt_one_does_not(write):
    good = ROOT / "docker-compose.yml"
    bad = write("bad.yml", good.read_text().replace("start_period", "start_periods"))
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    assert subprocess.run([*command, good]).returncode == 0
    refused = subprocess.run([*command, bad], capture_output=True, text=True)
    assert refused.returncode == 1 and "'start_periods'" in refused.stdout


def test_the_manifests_fit_their_schemas_and_a_misspelt_one_does_not():
    assert {kind for kind, _ in MANIFESTS} == {"ConfigMap", "Deployment", "PodDisruptionBudget", "Service"}
    for manifest in MANIFESTS.values():
        assert kubernetes_validate.validate(manifest, KUBERNETES, strict=True) == KUBERNETES
    bad = yaml.safe_load(yaml.dump(MANIFESTS["Deployment", "hubbub"]).replace("readinessProbe", "readyProbe"))
    with pytest.raises(kubernetes_validate.ValidationError, match="readyProbe"):
        kubernetes_validate.validate(bad, KUBERNETES, strict=True)


def test_a_pods_command_takes_its_configuration_and_the_pod_fits_that(write, tmp_path):
    template = MANIFESTS["Deployment", "hubbub"]["spec"]["template"]
    (container,) = template["spec"]["containers"]
    (folder,) = (mount["mountPath"] for mount in container["volumeMounts"] if mount["name"] == "config")
    for name, text in MANIFESTS["ConfigMap", "hubbub"]["data"].items():
        write(name, text)
    variables = {variable["name"]: "given" for variable in container["env"]}
    command = [word.replace(folder, str(tmp_path)) for word in container["command"][1:]]
    status, lines, _ = run(*command, "--show-config", env=os.environ | variables)
    settings = {line["setting"]: line["value"] for line in lines}
    assert status == 0 and variables.keys() <= {line["from"] for line in lines}
    ports = {port["name"]: port["containerPort"] for port in container["ports"]}
    assert ports == {"web": settings["port"], "sip": settings["sip"], "monitor": settings["monitor"]}
    assert {container[f"{kind}Probe"]["httpGet"]["port"] for kind in ("startup", "readiness", "liveness")} == {
        "monitor"
    }
    assert template["spec"]["terminationGracePeriodSeconds"] >= settings["drain"] + 15
    for manifest in MANIFESTS.values():
        if selector := manifest.get("spec", {}).get("selector"):
            assert selector.get("matchLabels", selector) == template["metadata"]["labels"]


def test_the_image_is_built_from_all_that_the_wheel_needs_and_nothing_else():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    patterns = (ROOT / ".dockerignore").read_text().splitlines()
    needed = {*wheel["packages"], *wheel["force-include"], project["project"]["readme"]}
    assert "*" in patterns
    assert {line[1:] for line in patterns if line.startswith("!")} == needed | {"pyproject.toml", "constraints.txt"}
