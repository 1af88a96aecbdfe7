// Dist builds the release archives of the last commit: cratewire and the sample for
// each platform, beside the source that programs depend on.
//
//	go run ./internal/tools/dist VERSION FOLDER [PLATFORM...]
//
// A platform is as in linux_amd64. The default is all that are released.
package main

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

var releasedPlatforms = []string{"linux_amd64", "linux_arm64", "darwin_amd64", "darwin_arm64", "windows_amd64"}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 3 {
		log.Fatal("usage: dist VERSION FOLDER [PLATFORM...]")
	}
	platforms := os.Args[3:]
	if len(platforms) == 0 {
		platforms = releasedPlatforms
	}
	if err := run(os.Args[1], os.Args[2], platforms); err != nil {
		log.Fatal("dist: ", err)
	}
}

func run(version, folder string, platforms []string) error {
	source, err := lastCommit()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	var checksums []byte
	for _, platform := range platforms {
		name, archive, err := release(source, version, platform)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		if err := os.WriteFile(filepath.Join(folder, name), archive, 0o644); err != nil {
			return err
		}
		checksums = fmt.Appendf(checksums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(folder, name))
	}
	return os.WriteFile(filepath.Join(folder, "checksums.txt"), checksums, 0o644)
}

func lastCommit() (*zip.Reader, error) {
	command := exec.Command("git", "archive", "--format=zip", "HEAD")
	command.Stderr = os.Stderr
	archive, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("git archive: %w", err)
	}
	return zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
}

// release builds one platform's programs from the source that its archive holds.
func release(source *zip.Reader, version, platform string) (name string, archive []byte, err error) {
	stage, err := os.MkdirTemp("", "dist")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(stage)
	name = "cratewire_" + version + "_" + platform
	top := filepath.Join(stage, name)
	if err := os.CopyFS(filepath.Join(top, "source"), source); err != nil {
		return "", nil, err
	}
	if err := os.Link(filepath.Join(top, "source", "LICENSE"), filepath.Join(top, "LICENSE")); err != nil {
		return "", nil, err
	}

	system, architecture, _ := strings.Cut(platform, "_")
	build := exec.Command("go", "build", "-trimpath", "-ldflags", "-s -w -X main.version="+version,
		"-o", top+string(filepath.Separator), "./cmd/cratewire", "./examples/catalog-service")
	build.Dir = filepath.Join(top, "source")
	build.Stderr = os.Stderr
	build.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+architecture)
	if err := build.Run(); err != nil {
		return "", nil, fmt.Errorf("go build: %w", err)
	}

	if system == "windows" {
		archive, err = zipOf(os.DirFS(stage))
		return name + ".zip", archive, err
	}
	archive, err = tarOf(os.DirFS(stage))
	return name + ".tar.gz", archive, err
}
