// Package s3blob is a blob.Store in S3, and a reader of batches there.
package s3blob

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	"github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/graphver/graphver/internal/awsconfig"
	"github.com/graphver/graphver/internal/blob"
	"github.com/graphver/graphver/internal/fault"
)

// Scheme starts the URL of a place in S3.
const Scheme = "s3://"

// Store is the objects below one prefix of one bucket.
type Store struct {
	client *s3.Client
	bucket string
	prefix string // without a slash at either end
}

// Open takes s3://BUCKET/PREFIX, with the options of awsconfig.Load. The prefix is
// taken literally, as the AWS command line does.
func Open(ctx context.Context, rawURL string) (*Store, error) {
	location, query, _ := strings.Cut(strings.TrimPrefix(rawURL, Scheme), "?")
	bucket, prefix, _ := strings.Cut(location, "/")
	options, err := url.ParseQuery(query)
	if err != nil || bucket == "" || strings.Contains(bucket, "@") {
		return nil, errors.New("an S3 URL is s3://BUCKET/PREFIX, with credentials from the usual AWS settings")
	}
	cfg, err := awsconfig.Load(ctx, options)
	if err != nil {
		return nil, err
	}
	client := s3.NewFromConfig(cfg, func(o *s3.Options) {
		o.UsePathStyle = o.BaseEndpoint != nil // what S3's stand-ins expect
		o.DisableLogOutputChecksumValidationSkipped = true
		o.Retryer = retry.AddWithErrorCodes(o.Retryer, "ConditionalRequestConflict")
	})
	return &Store{client: client, bucket: bucket, prefix: strings.Trim(prefix, "/")}, nil
}

func (s *Store) objectKey(key string) string {
	if s.prefix == "" || key == "" {
		return s.prefix + key
	}
	return s.prefix + "/" + key
}

// URL returns the s3:// URL of a key; "" is the prefix itself.
func (s *Store) URL(key string) string { return Scheme + s.bucket + "/" + s.objectKey(key) }

func (s *Store) wrap(key string, err error) error {
	switch awsconfig.Code(err) {
	case "NoSuchKey", "NotFound":
		err = blob.ErrNotFound
	case "PreconditionFailed":
		err = blob.ErrExists
	}
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", s.URL(key), awsconfig.Classify(err))
}

// Create implements blob.Store.
func (s *Store) Create(ctx context.Context, key string, data []byte) error {
	_, err := s.client.PutObject(ctx, &s3.PutObjectInput{Bucket: &s.bucket, Key: new(s.objectKey(key)), Body: bytes.NewReader(data), IfNoneMatch: new("*")})
	return s.wrap(key, err)
}

// Get implements blob.Store.
func (s *Store) Get(ctx context.Context, key string) ([]byte, error) {
	body, err := s.Open(ctx, key)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	data, err := io.ReadAll(body)
	return data, s.wrap(key, err)
}

// Open streams an object.
func (s *Store) Open(ctx context.Context, key string) (io.ReadCloser, error) {
	out, err := s.client.GetObject(ctx, &s3.GetObjectInput{Bucket: &s.bucket, Key: new(s.objectKey(key))})
	if err != nil {
		return nil, s.wrap(key, err)
	}
	return download{out.Body}, nil
}

// download marks a broken transfer as passing, so that it is not blamed on the file.
type download struct{ io.ReadCloser }

func (d download) Read(p []byte) (int, error) {
	n, err := d.ReadCloser.Read(p)
	if err != nil && err != io.EOF { //nolint:errorlint // a reader returns io.EOF itself
		err = fault.Passing(fmt.Errorf("the download broke off: %s", err.Error()))
	}
	return n, err
}

// Object describes a stored object.
type Object struct {
	Key      string
	Size     int64
	Modified time.Time
}

// Stat describes one object, or returns blob.ErrNotFound.
func (s *Store) Stat(ctx context.Context, key string) (Object, error) {
	if s.objectKey(key) == "" {
		return Object{}, blob.ErrNotFound
	}
	out, err := s.client.HeadObject(ctx, &s3.HeadObjectInput{Bucket: &s.bucket, Key: new(s.objectKey(key))})
	if err != nil {
		return Object{}, s.wrap(key, err)
	}
	return Object{key, aws.ToInt64(out.ContentLength), aws.ToTime(out.LastModified)}, nil
}

// Objects describes the objects below a folder, which may be "", by ascending key.
func (s *Store) Objects(ctx context.Context, folder string) ([]Object, error) {
	var objects []Object
	prefix := strings.TrimPrefix(s.objectKey(folder)+"/", "/")
	for pages := s3.NewListObjectsV2Paginator(s.client, &s3.ListObjectsV2Input{Bucket: &s.bucket, Prefix: &prefix}); pages.HasMorePages(); {
		page, err := pages.NextPage(ctx)
		if err != nil {
			return nil, s.wrap(folder, err)
		}
		for _, o := range page.Contents {
			// The console makes an empty object for each folder.
			if key := strings.TrimPrefix(aws.ToString(o.Key), s.prefix+"/"); !strings.HasSuffix(aws.ToString(o.Key), "/") {
				objects = append(objects, Object{key, aws.ToInt64(o.Size), aws.ToTime(o.LastModified)})
			}
		}
	}
	return objects, nil
}

// List implements blob.Store.
func (s *Store) List(ctx context.Context, folder string) ([]string, error) {
	objects, err := s.Objects(ctx, folder)
	var keys []string
	for _, o := range objects {
		keys = append(keys, o.Key)
	}
	return keys, err
}

// DeleteAll implements blob.Store.
func (s *Store) DeleteAll(ctx context.Context, folder string) error {
	keys, err := s.List(ctx, folder)
	if err != nil {
		return err
	}
	for _, key := range keys {
		if _, err := s.client.DeleteObject(ctx, &s3.DeleteObjectInput{Bucket: &s.bucket, Key: new(s.objectKey(key))}); err != nil {
			return s.wrap(key, err)
		}
	}
	return nil
}
