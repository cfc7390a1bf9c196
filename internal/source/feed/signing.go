package feed

import (
	"context"
	"errors"
	"fmt"

	"github.com/nugettask/nugettask/internal/nuget/nupkg"
)

// signing reads the RepositorySignatures resource. It is empty for a feed that has none, or is offline and has none cached.
func (r *remote) signing(ctx context.Context) (nupkg.FeedSigning, error) {
	return r.signings.DoContext(ctx, struct{}{}, func() (found nupkg.FeedSigning, _ error) {
		s, err := r.service(ctx)
		if err == nil && s.signatures != "" {
			_, err = r.document(ctx, s.signatures, "", false, func(data []byte) (err error) {
				found, err = parseSigning(data)
				return err
			})
		}
		if err != nil && !errors.Is(err, ErrOffline) {
			return found, fmt.Errorf("the feed does not say how it signs its packages: %w", err)
		}
		return found, nil
	})
}

func parseSigning(data []byte) (found nupkg.FeedSigning, _ error) {
	var index struct {
		AllSigned    *bool `json:"allRepositorySigned"`
		Certificates []struct {
			Fingerprints struct {
				SHA256 string `json:"2.16.840.1.101.3.4.2.1"`
			} `json:"fingerprints"`
		} `json:"signingCertificates"`
	}
	if err := decodeJSON(data, &index); err != nil {
		return found, err
	} else if index.AllSigned == nil {
		return found, errors.New("the reply has no allRepositorySigned")
	}
	found.AllSigned = *index.AllSigned
	for _, certificate := range index.Certificates {
		found.Fingerprints = append(found.Fingerprints, certificate.Fingerprints.SHA256)
	}
	return found, nil
}
