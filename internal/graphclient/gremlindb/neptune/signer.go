// Package neptune is what Amazon Neptune has beside Gremlin: IAM signatures and
// the bulk loader.
package neptune

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"

	"github.com/graphver/graphver/internal/awsconfig"
)

const service = "neptune-db"

var regionInHost = regexp.MustCompile(`\.([a-z]+(?:-[a-z]+)+-\d+)\.neptune\.amazonaws\.com`)

// RegionOf returns the region that a cluster's host name holds, or "".
func RegionOf(host string) string {
	if match := regionInHost.FindStringSubmatch(host); match != nil {
		return match[1]
	}
	return ""
}

// Settings returns the usual AWS settings, for region unless that is empty.
func Settings(ctx context.Context, region string) (aws.Config, error) {
	return awsconfig.Load(ctx, url.Values{"region": {region}})
}

// Signer signs requests with Signature Version 4.
type Signer struct{ Settings aws.Config }

func (s *Signer) sign(request *http.Request, body []byte) error {
	ctx := request.Context()
	credentials, err := s.Settings.Credentials.Retrieve(ctx)
	if err != nil {
		return fmt.Errorf("get AWS credentials for Neptune (iam=false does without): %w", awsconfig.Classify(err))
	}
	digest := sha256.Sum256(body)
	return v4.NewSigner().SignHTTP(ctx, credentials, request, hex.EncodeToString(digest[:]), service, s.Settings.Region, time.Now())
}

// UpgradeHeaders signs a WebSocket upgrade at an http:// or https:// address.
// The signature lasts five minutes, so each connection needs its own.
func (s *Signer) UpgradeHeaders(ctx context.Context, address string) (http.Header, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, err
	}
	return request.Header, s.sign(request, nil)
}
