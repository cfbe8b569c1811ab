// Generated from schema/spider.schema.json by `npm run generate`. Do not edit.
export const DEFAULTS = {
  "spider": {
    "version": 1,
    "rate_limit": {
      "requests": 5,
      "per": "3s"
    },
    "concurrency": {
      "total": 32,
      "per_host": 8
    },
    "timeout": "30s",
    "retries": 2,
    "robots": true,
    "respect_nofollow": false,
    "cookies": true,
    "timezone": "UTC",
    "graceful_shutdown": "5s",
    "keep_runs": 10,
    "cache": false
  },
  "range": {
    "step": 1
  },
  "field_options": {
    "as": "text",
    "all": false,
    "every": false,
    "timezone": "UTC",
    "internal": false,
    "required": false
  },
  "follow_entry": {
    "as": "text",
    "every": false,
    "timezone": "UTC",
    "all": true,
    "carry": false
  },
  "paginate": {
    "start": 1,
    "step": 1,
    "in": "query"
  },
  "action": {
    "optional": false
  },
  "render": {
    "block": [
      "image",
      "font",
      "media"
    ]
  },
  "rule": {
    "follow": false,
    "render": false,
    "once": false
  },
  "download": {
    "max_size": "1GB"
  },
  "file_output": {
    "mode": "overwrite",
    "escape_formulas": true,
    "separator": ",",
    "bom": false
  },
  "folder_output": {
    "format": "markdown"
  },
  "warc_output": {
    "mode": "overwrite"
  },
  "rss_output": {
    "mode": "overwrite",
    "keep": 1000
  },
  "s3_output": {
    "bucket_in_host": false,
    "region": "us-east-1",
    "escape_formulas": true,
    "separator": ",",
    "bom": false
  },
  "elasticsearch_output": {
    "batch": 500
  },
  "webhook_output": {
    "batch": 10
  },
  "rate": {
    "requests": 5,
    "per": "3s"
  },
  "rate_limit": {
    "requests": 5,
    "per": "3s",
    "scope": "host",
    "adaptive": false
  },
  "concurrency": {
    "total": 32,
    "per_host": 8
  },
  "limits": {
    "outage": "10m",
    "lost": "50%",
    "response_size": "32MB",
    "redirects": 20,
    "url_length": 2083,
    "url_repeats": 8,
    "nesting": 2000
  },
  "canonical_rule": {
    "strip_www": false,
    "strip_trailing_slash": false,
    "rel_canonical": false
  },
  "auth": {
    "digest": false
  },
  "cache": {
    "max_age": "0s",
    "keep": "30d"
  },
  "guard_field": {
    "threshold": "5%"
  },
  "guard": {
    "threshold": "5%",
    "batch": 50,
    "stop": true,
    "null_to_value": true,
    "value_to_null": true
  },
  "schedule": {
    "timezone": "UTC",
    "catch_up": false
  },
  "influxdb": {
    "interval": "10s"
  },
  "email_notice": {
    "on": [
      "finish",
      "failure",
      "guard"
    ]
  },
  "slack_notice": {
    "api_url": "https://slack.com/api",
    "on": [
      "finish",
      "failure",
      "guard"
    ]
  },
  "webhook_notice": {
    "method": "POST",
    "on": [
      "finish",
      "failure",
      "guard"
    ]
  }
} as const;
