// Package awsconfig is what the DynamoDB and S3 back ends share: their settings
// and the classing of their errors.
package awsconfig

import (
	"context"
	"errors"
	"fmt"
	"net/url"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/smithy-go"

	"github.com/graphver/graphver/internal/fault"
)

// Load returns the SDK's usual settings, overridden by the URL options "region"
// and "endpoint".
func Load(ctx context.Context, options url.Values) (aws.Config, error) {
	cfg, err := config.LoadDefaultConfig(ctx, config.WithRegion(options.Get("region")), config.WithRetryMaxAttempts(5))
	if err != nil {
		return cfg, fmt.Errorf("load the AWS settings: %w", err)
	}
	if endpoint := options.Get("endpoint"); endpoint != "" {
		cfg.BaseEndpoint = &endpoint
	}
	if cfg.Region == "" {
		return cfg, errors.New("no AWS region: set AWS_REGION, or add ?region=… to the URL")
	}
	return cfg, nil
}

// Code returns the service's error code, or "".
func Code(err error) string {
	if api, ok := errors.AsType[smithy.APIError](err); ok {
		return api.ErrorCode()
	}
	return ""
}

// Classify marks as passing what the SDK would have retried.
func Classify(err error) error {
	if err != nil && retry.IsErrorRetryables(retry.DefaultRetryables).IsErrorRetryable(err) == aws.TrueTernary {
		return fault.Passing(err)
	}
	return err
}
