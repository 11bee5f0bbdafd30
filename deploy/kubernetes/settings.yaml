# A new pod has an empty store folder, so every setting is given here.
apiVersion: v1
kind: ConfigMap
metadata:
  name: graphver
data:
  AWS_REGION: eu-west-1
  GRAPHVER_DATASTORE: dynamodb://graphver
  GRAPHVER_JOURNAL: s3://example-bucket/journal
  GRAPHVER_GRAPH: neptune://cluster.example.com:8182
  GRAPHVER_RETAIN: "3"
