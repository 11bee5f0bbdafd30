package services

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync/atomic"
)

// motoScript serves one request at a time, because moto's conditional writes and
// transactions, unlike AWS's, are not atomic between threads.
const motoScript = `
import logging, sys, threading
from moto.server import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import run_simple
logging.getLogger("werkzeug").setLevel(logging.ERROR)
app, lock = DomainDispatcherApplication(create_backend_app), threading.Lock()
def serial(environ, start_response):
    with lock:
        return list(app(environ, start_response))
run_simple("127.0.0.1", int(sys.argv[1]), serial, threaded=True)
`

// MotoServer stands in for DynamoDB and S3.
type MotoServer struct {
	*Process
	names atomic.Int64
}

// Moto starts moto's server.
func Moto() (*MotoServer, error) {
	process, err := NewProcess()
	if err != nil {
		return nil, err
	}
	return &MotoServer{Process: process}, process.Start(func() *exec.Cmd {
		return exec.Command(Tool("moto", "bin", "python"), "-c", motoScript, strconv.Itoa(process.Port))
	}, nil)
}

// Endpoint returns the server's URL.
func (s *MotoServer) Endpoint() string { return "http://" + s.Addr() }

// Env returns the variables that point the AWS SDK at this server and nowhere else.
func (s *MotoServer) Env() []string {
	return []string{
		"AWS_ENDPOINT_URL=" + s.Endpoint(), "AWS_REGION=us-east-1", "AWS_ACCESS_KEY_ID=dummy", "AWS_SECRET_ACCESS_KEY=dummy",
		"AWS_EC2_METADATA_DISABLED=true", "AWS_CONFIG_FILE=" + os.DevNull, "AWS_SHARED_CREDENTIALS_FILE=" + os.DevNull,
	}
}

// Setenv puts Env in this process's environment.
func (s *MotoServer) Setenv() {
	for _, variable := range s.Env() {
		name, value, _ := strings.Cut(variable, "=")
		_ = os.Setenv(name, value) // only an invalid name fails
	}
}

// NewTable returns the URL of a version table that its first writer creates.
func (s *MotoServer) NewTable() string {
	return fmt.Sprintf("dynamodb://table%d?create=true", s.names.Add(1))
}

// NewBucket creates an empty bucket and returns its s3:// URL.
func (s *MotoServer) NewBucket() (string, error) {
	name := fmt.Sprint("bucket", s.names.Add(1))
	request, err := http.NewRequest(http.MethodPut, s.Endpoint()+"/"+name, nil)
	if err != nil {
		return "", err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return "", fmt.Errorf("create bucket %s: %s", name, response.Status)
	}
	return "s3://" + name, nil
}
