-- CreateEnum
CREATE TYPE "agent_client_source" AS ENUM ('admin', 'dynamic', 'document');

-- CreateEnum
CREATE TYPE "agent_link_method" AS ENUM ('browser', 'device', 'chained');

-- CreateEnum
CREATE TYPE "agent_link_ending" AS ENUM ('user', 'client', 'publisher', 'token_reuse', 'left_team', 'account_reclaimed', 'expired');

-- CreateEnum
CREATE TYPE "invoice_kind" AS ENUM ('first', 'period', 'change', 'final', 'supplementary', 'top_up');

-- CreateEnum
CREATE TYPE "invoice_status" AS ENUM ('open', 'paid', 'carried', 'void');

-- CreateEnum
CREATE TYPE "line_kind" AS ENUM ('base', 'included', 'overage', 'requests', 'bytes', 'discount', 'top_up', 'prepaid');

-- CreateEnum
CREATE TYPE "bulk_status" AS ENUM ('queued', 'building', 'ready', 'failed', 'expired', 'deleted');

-- CreateEnum
CREATE TYPE "compliance_audit_status" AS ENUM ('open', 'answered', 'closed');

-- CreateEnum
CREATE TYPE "audit_finding" AS ENUM ('compliant', 'not_compliant', 'unanswered', 'withdrawn');

-- CreateEnum
CREATE TYPE "staff_role" AS ENUM ('owner', 'admin', 'viewer');

-- CreateEnum
CREATE TYPE "member_role" AS ENUM ('owner', 'member');

-- CreateEnum
CREATE TYPE "link_purpose" AS ENUM ('setup', 'sign_in', 'verify_email', 'reset_password');

-- CreateEnum
CREATE TYPE "import_status" AS ENUM ('uploading', 'queued', 'running', 'done', 'failed');

-- CreateEnum
CREATE TYPE "site_mode" AS ENUM ('enforce', 'shadow', 'off');

-- CreateEnum
CREATE TYPE "approval" AS ENUM ('auto', 'manual');

-- CreateEnum
CREATE TYPE "listing" AS ENUM ('public', 'private');

-- CreateEnum
CREATE TYPE "on_exceed" AS ENUM ('block', 'overage');

-- CreateEnum
CREATE TYPE "billing_interval" AS ENUM ('month', 'year');

-- CreateEnum
CREATE TYPE "customer_kind" AS ENUM ('lab', 'reader');

-- CreateEnum
CREATE TYPE "license_status" AS ENUM ('pending', 'active', 'suspended', 'ended');

-- CreateEnum
CREATE TYPE "plan_change_kind" AS ENUM ('upgrade', 'downgrade', 'new_version');

-- CreateEnum
CREATE TYPE "plan_change_status" AS ENUM ('requested', 'needs_card', 'scheduled', 'done', 'declined', 'cancelled');

-- CreateEnum
CREATE TYPE "reward_entry_kind" AS ENUM ('earned', 'taken_back', 'spent', 'returned', 'expired');

-- CreateEnum
CREATE TYPE "order_delivery_status" AS ENUM ('pending', 'delivered', 'given_up', 'withheld', 'superseded');

-- CreateEnum
CREATE TYPE "refund_status" AS ENUM ('pending', 'succeeded', 'failed');

-- CreateEnum
CREATE TYPE "dispute_status" AS ENUM ('open', 'won', 'lost');

-- CreateEnum
CREATE TYPE "checkout_purpose" AS ENUM ('license', 'invoice', 'top_up', 'card');

-- CreateEnum
CREATE TYPE "checkout_status" AS ENUM ('open', 'complete', 'expired');

-- CreateEnum
CREATE TYPE "charge_status" AS ENUM ('open', 'paid', 'cancelled');

-- CreateEnum
CREATE TYPE "erasure_status" AS ENUM ('waiting', 'withdrawn', 'declined', 'erasing', 'done');

-- CreateEnum
CREATE TYPE "purchase_proof" AS ENUM ('sign_in', 'pass');

-- CreateEnum
CREATE TYPE "replay_status" AS ENUM ('uploading', 'queued', 'reading', 'done', 'failed');

-- CreateEnum
CREATE TYPE "delivery_outcome" AS ENUM ('handled', 'ignored', 'failed');

-- CreateEnum
CREATE TYPE "subscriber_fault" AS ENUM ('unreachable', 'unreadable', 'client_refused', 'link_lost', 'revoked');

-- CreateTable
CREATE TABLE "agent_clients" (
    "id" TEXT NOT NULL,
    "handle" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "source" "agent_client_source" NOT NULL,
    "metadata" JSONB NOT NULL,
    "secret_hash" TEXT,
    "secret_prefix" TEXT,
    "is_pkce_exempt" BOOLEAN NOT NULL DEFAULT false,
    "requires_hint_match" BOOLEAN NOT NULL DEFAULT false,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "blocked_at" TIMESTAMPTZ(3),

    CONSTRAINT "agent_clients_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "agent_links" (
    "id" TEXT NOT NULL,
    "client_id" TEXT NOT NULL,
    "user_id" TEXT NOT NULL,
    "customer_id" TEXT NOT NULL,
    "subject" TEXT NOT NULL,
    "scopes" TEXT[],
    "method" "agent_link_method" NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,
    "ended_at" TIMESTAMPTZ(3),
    "ending" "agent_link_ending",
    "revision" INTEGER NOT NULL,

    CONSTRAINT "agent_links_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "linking_settings" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "max_links_per_user" INTEGER NOT NULL,
    "allows_registration" BOOLEAN NOT NULL,
    "allows_documents" BOOLEAN NOT NULL,

    CONSTRAINT "linking_settings_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "airpay_state" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "signed_callback_at" TIMESTAMPTZ(3),
    "unsigned_callback_at" TIMESTAMPTZ(3),

    CONSTRAINT "airpay_state_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "publisher" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "name" TEXT NOT NULL,
    "contact_email" TEXT,
    "logo" BYTEA,
    "logo_type" TEXT,
    "has_sample_data" BOOLEAN NOT NULL DEFAULT false,
    "setup_completed_at" TIMESTAMPTZ(3),
    "updated_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "publisher_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "audit_entries" (
    "id" TEXT NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "actor_kind" TEXT NOT NULL,
    "actor_id" TEXT,
    "actor_name" TEXT NOT NULL,
    "address" TEXT,
    "action" TEXT NOT NULL,
    "subject_id" TEXT NOT NULL,
    "customer_id" TEXT,
    "summary" TEXT NOT NULL,
    "details" JSONB NOT NULL DEFAULT '{}',

    CONSTRAINT "audit_entries_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "outbox_messages" (
    "id" TEXT NOT NULL,
    "recipient" TEXT NOT NULL,
    "subject" TEXT NOT NULL,
    "body" TEXT NOT NULL,
    "attachment" TEXT,
    "topic" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "sent_at" TIMESTAMPTZ(3),
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "last_error" TEXT,
    "retry_at" TIMESTAMPTZ(3),

    CONSTRAINT "outbox_messages_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "secret_key_check" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "digest" TEXT NOT NULL,

    CONSTRAINT "secret_key_check_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "billing_settings" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "legal_name" TEXT NOT NULL DEFAULT '',
    "address" TEXT NOT NULL DEFAULT '',
    "tax_id" TEXT NOT NULL DEFAULT '',
    "tax_name" TEXT NOT NULL DEFAULT 'Tax',
    "default_tax_rate_ppm" INTEGER NOT NULL DEFAULT 0,
    "bank_instructions" TEXT NOT NULL DEFAULT '',
    "invoice_prefix" TEXT NOT NULL DEFAULT 'INV',
    "invoice_footer" TEXT NOT NULL DEFAULT '',
    "payment_days" INTEGER NOT NULL DEFAULT 30,
    "grace_days" INTEGER NOT NULL DEFAULT 7,
    "invoices_issued" INTEGER NOT NULL DEFAULT 0,
    "credit_notes_issued" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "billing_settings_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "license_months" (
    "license_id" TEXT NOT NULL,
    "month" INTEGER NOT NULL,
    "start_at" TIMESTAMPTZ(3) NOT NULL,
    "end_at" TIMESTAMPTZ(3) NOT NULL,
    "plan_version_id" TEXT NOT NULL,
    "requests" BIGINT NOT NULL,
    "included_requests" BIGINT,
    "overage_requests" BIGINT NOT NULL,
    "rolled_over_requests" BIGINT NOT NULL,

    CONSTRAINT "license_months_pkey" PRIMARY KEY ("license_id","month")
);

-- CreateTable
CREATE TABLE "invoices" (
    "id" TEXT NOT NULL,
    "sequence" INTEGER NOT NULL,
    "number" TEXT NOT NULL,
    "kind" "invoice_kind" NOT NULL,
    "customer_id" TEXT NOT NULL,
    "license_id" TEXT NOT NULL,
    "currency" TEXT NOT NULL,
    "issued_at" TIMESTAMPTZ(3) NOT NULL,
    "due_at" TIMESTAMPTZ(3) NOT NULL,
    "seller" JSONB NOT NULL,
    "buyer" JSONB NOT NULL,
    "subtotal_micros" BIGINT NOT NULL,
    "tax_name" TEXT NOT NULL,
    "tax_rate_ppm" INTEGER NOT NULL,
    "tax_micros" BIGINT NOT NULL,
    "total_micros" BIGINT NOT NULL,
    "balance_micros" BIGINT NOT NULL,
    "rewards_micros" BIGINT NOT NULL DEFAULT 0,
    "replaces_id" TEXT,
    "workings" JSONB NOT NULL DEFAULT '[]',
    "status" "invoice_status" NOT NULL,
    "due_micros" BIGINT NOT NULL,
    "carried_micros" BIGINT NOT NULL DEFAULT 0,
    "set_off_micros" BIGINT NOT NULL DEFAULT 0,
    "rewards_returned_micros" BIGINT NOT NULL DEFAULT 0,
    "money_returned_micros" BIGINT NOT NULL DEFAULT 0,
    "settled_at" TIMESTAMPTZ(3),
    "blocks_at" TIMESTAMPTZ(3),
    "remind_at" TIMESTAMPTZ(3),
    "void_reason" TEXT,
    "is_superseded" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "invoices_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "invoice_lines" (
    "invoice_id" TEXT NOT NULL,
    "position" INTEGER NOT NULL,
    "month" INTEGER,
    "key" TEXT NOT NULL,
    "kind" "line_kind" NOT NULL,
    "plan_version_id" TEXT NOT NULL,
    "description" TEXT NOT NULL,
    "detail" TEXT NOT NULL,
    "period_start" TIMESTAMPTZ(3),
    "period_end" TIMESTAMPTZ(3),
    "quantity" BIGINT NOT NULL,
    "unit_micros" BIGINT NOT NULL,
    "amount_micros" BIGINT NOT NULL,

    CONSTRAINT "invoice_lines_pkey" PRIMARY KEY ("invoice_id","position")
);

-- CreateTable
CREATE TABLE "invoice_usage" (
    "invoice_id" TEXT NOT NULL,
    "part_start" TIMESTAMPTZ(3) NOT NULL,
    "first_round" INTEGER NOT NULL,
    "last_round" INTEGER NOT NULL,
    "requests" BIGINT NOT NULL,
    "bytes" BIGINT NOT NULL,

    CONSTRAINT "invoice_usage_pkey" PRIMARY KEY ("invoice_id","part_start")
);

-- CreateTable
CREATE TABLE "credit_notes" (
    "id" TEXT NOT NULL,
    "sequence" INTEGER NOT NULL,
    "number" TEXT NOT NULL,
    "invoice_id" TEXT NOT NULL,
    "issued_at" TIMESTAMPTZ(3) NOT NULL,
    "reason" TEXT NOT NULL,
    "subtotal_micros" BIGINT NOT NULL,
    "tax_micros" BIGINT NOT NULL,
    "total_micros" BIGINT NOT NULL,
    "to_balance_micros" BIGINT NOT NULL,
    "to_rewards_micros" BIGINT NOT NULL DEFAULT 0,
    "refunded_micros" BIGINT NOT NULL,

    CONSTRAINT "credit_notes_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "balance_entries" (
    "id" TEXT NOT NULL,
    "customer_id" TEXT NOT NULL,
    "currency" TEXT NOT NULL,
    "amount_micros" BIGINT NOT NULL,
    "description" TEXT NOT NULL,
    "invoice_id" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "balance_entries_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "credit_entries" (
    "id" TEXT NOT NULL,
    "license_id" TEXT NOT NULL,
    "amount_micros" BIGINT NOT NULL,
    "description" TEXT NOT NULL,
    "invoice_id" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "credit_entries_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "usage_alerts" (
    "license_id" TEXT NOT NULL,
    "limit_key" TEXT NOT NULL,
    "percent" INTEGER NOT NULL,
    "sent_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "usage_alerts_pkey" PRIMARY KEY ("license_id","limit_key","percent")
);

-- CreateTable
CREATE TABLE "bulk_deliveries" (
    "id" TEXT NOT NULL,
    "license_id" TEXT NOT NULL,
    "site_id" TEXT,
    "status" "bulk_status" NOT NULL,
    "since_position" INTEGER NOT NULL,
    "until_position" INTEGER,
    "next_position" INTEGER,
    "max_posts" INTEGER,
    "prices_key" TEXT NOT NULL DEFAULT '',
    "is_watermarked" BOOLEAN NOT NULL DEFAULT false,
    "expected_posts" INTEGER,
    "posts" INTEGER NOT NULL DEFAULT 0,
    "removals" INTEGER NOT NULL DEFAULT 0,
    "bytes" BIGINT NOT NULL DEFAULT 0,
    "currency" TEXT NOT NULL,
    "accepted_micros" BIGINT,
    "billed_posts" INTEGER NOT NULL DEFAULT 0,
    "billed_micros" BIGINT NOT NULL DEFAULT 0,
    "usage" JSONB NOT NULL DEFAULT '[]',
    "error" TEXT,
    "run_id" TEXT,
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "due_at" TIMESTAMPTZ(3),
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "ready_at" TIMESTAMPTZ(3),
    "expires_at" TIMESTAMPTZ(3),

    CONSTRAINT "bulk_deliveries_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "bulk_files" (
    "id" TEXT NOT NULL,
    "delivery_id" TEXT NOT NULL,
    "number" INTEGER NOT NULL,
    "name" TEXT NOT NULL,
    "edition" INTEGER NOT NULL DEFAULT 1,
    "posts" INTEGER NOT NULL,
    "removals" INTEGER NOT NULL,
    "last_position" INTEGER NOT NULL,
    "bytes" INTEGER NOT NULL,
    "sha256" TEXT NOT NULL,
    "content" BYTEA NOT NULL,
    "metered_at" TIMESTAMPTZ(3),

    CONSTRAINT "bulk_files_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "bulk_items" (
    "file_id" TEXT NOT NULL,
    "position" INTEGER NOT NULL,
    "post_id" TEXT NOT NULL,
    "version" TEXT NOT NULL,
    "site_id" TEXT NOT NULL,
    "path" TEXT NOT NULL,
    "query" TEXT NOT NULL,
    "excerpt_words" INTEGER,
    "price_path" TEXT NOT NULL,
    "price_micros" BIGINT NOT NULL,
    "bytes" INTEGER NOT NULL,

    CONSTRAINT "bulk_items_pkey" PRIMARY KEY ("file_id","position")
);

-- CreateTable
CREATE TABLE "bulk_entries" (
    "license_id" TEXT NOT NULL,
    "post_id" TEXT NOT NULL,
    "site_id" TEXT NOT NULL,
    "url" TEXT NOT NULL,
    "version" TEXT,
    "is_owed" BOOLEAN NOT NULL DEFAULT false,
    "position" INTEGER NOT NULL,
    "first_position" INTEGER NOT NULL,

    CONSTRAINT "bulk_entries_pkey" PRIMARY KEY ("license_id","post_id")
);

-- CreateTable
CREATE TABLE "bulk_charges" (
    "license_id" TEXT NOT NULL,
    "post_id" TEXT NOT NULL,
    "version" TEXT NOT NULL,

    CONSTRAINT "bulk_charges_pkey" PRIMARY KEY ("license_id","post_id","version")
);

-- CreateTable
CREATE TABLE "catalog" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "revision" BIGINT NOT NULL DEFAULT 0,
    "settings" JSONB NOT NULL DEFAULT '{}',
    "recut_after" TEXT,

    CONSTRAINT "catalog_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "posts" (
    "id" TEXT NOT NULL,
    "site_id" TEXT NOT NULL,
    "url" TEXT NOT NULL,
    "path" TEXT NOT NULL,
    "query" TEXT NOT NULL,
    "address_key" TEXT NOT NULL,
    "reading" TEXT NOT NULL,
    "folded" TEXT NOT NULL,
    "other_readings" JSONB,
    "slug" TEXT NOT NULL,
    "platform" TEXT,
    "external_id" TEXT,
    "title" TEXT NOT NULL,
    "is_untitled" BOOLEAN NOT NULL,
    "authors" TEXT[],
    "published_at" TIMESTAMPTZ(3),
    "modified_at" TIMESTAMPTZ(3),
    "language" TEXT,
    "categories" TEXT[],
    "excerpt" TEXT NOT NULL,
    "teaser" TEXT NOT NULL,
    "teaser_limit" INTEGER,
    "teaser_words" INTEGER NOT NULL,
    "word_count" INTEGER NOT NULL,
    "media" JSONB NOT NULL,
    "media_types" TEXT[],
    "made_by" TEXT,
    "provenance" TEXT,
    "content_hash" TEXT NOT NULL,
    "revision" BIGINT NOT NULL,
    "is_hidden" BOOLEAN NOT NULL DEFAULT false,
    "removed_at" TIMESTAMPTZ(3),
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "changed_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "posts_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "post_bodies" (
    "post_id" TEXT NOT NULL,
    "html" TEXT NOT NULL,
    "text" TEXT NOT NULL,
    "media" JSONB NOT NULL,
    "written_excerpt" TEXT,
    "written_teaser" TEXT,

    CONSTRAINT "post_bodies_pkey" PRIMARY KEY ("post_id")
);

-- CreateTable
CREATE TABLE "post_search" (
    "id" TEXT NOT NULL,
    "sort_ms" BIGINT NOT NULL,
    "published_at" TIMESTAMPTZ(3),
    "removed_at" TIMESTAMPTZ(3),
    "is_hidden" BOOLEAN NOT NULL,
    "site_id" TEXT NOT NULL,
    "reading" TEXT NOT NULL,
    "folded" TEXT NOT NULL,
    "other_readings" JSONB,
    "media_types" TEXT[],
    "language" TEXT,
    "category_keys" TEXT[],
    "terms" tsvector NOT NULL,

    CONSTRAINT "post_search_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "identity_providers" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "issuer" TEXT NOT NULL,
    "required_claims" TEXT[],
    "scopes" TEXT[],
    "trusts_addresses" BOOLEAN NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "removed_at" TIMESTAMPTZ(3),

    CONSTRAINT "identity_providers_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "spent_assertions" (
    "key" TEXT NOT NULL,
    "keep_until" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "spent_assertions_pkey" PRIMARY KEY ("key")
);

-- CreateTable
CREATE TABLE "platform_checkouts" (
    "purchase_id" TEXT NOT NULL,
    "profile_url" TEXT NOT NULL,
    "is_proven" BOOLEAN NOT NULL,
    "is_linked" BOOLEAN NOT NULL DEFAULT false,
    "asked" JSONB NOT NULL DEFAULT '{}',
    "guest_quote" JSONB,
    "awaits_start" BOOLEAN NOT NULL DEFAULT false,
    "final_quote" JSONB,
    "version" TEXT NOT NULL,
    "webhook_url" TEXT,

    CONSTRAINT "platform_checkouts_pkey" PRIMARY KEY ("purchase_id")
);

-- CreateTable
CREATE TABLE "collections" (
    "id" TEXT NOT NULL,
    "slug" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "description" TEXT NOT NULL,
    "picked_ids" TEXT[],
    "rule" JSONB NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "changed_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "collections_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "reported_uses" (
    "id" TEXT NOT NULL,
    "license_id" TEXT NOT NULL,
    "report_id" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "content" TEXT NOT NULL,
    "post_id" TEXT,
    "site_id" TEXT,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "count" INTEGER NOT NULL,
    "shown_in" TEXT,
    "shown_url" TEXT,
    "received_at" TIMESTAMPTZ(3) NOT NULL,
    "is_unvouched" BOOLEAN NOT NULL,

    CONSTRAINT "reported_uses_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "compliance_audits" (
    "id" TEXT NOT NULL,
    "license_id" TEXT NOT NULL,
    "status" "compliance_audit_status" NOT NULL,
    "scheduled_for" TIMESTAMPTZ(3),
    "plan_name" TEXT NOT NULL,
    "plan_version" INTEGER NOT NULL,
    "terms" JSONB NOT NULL,
    "entries" JSONB NOT NULL,
    "opened_at" TIMESTAMPTZ(3) NOT NULL,
    "due_at" TIMESTAMPTZ(3) NOT NULL,
    "remind_at" TIMESTAMPTZ(3),
    "answered_at" TIMESTAMPTZ(3),
    "closed_at" TIMESTAMPTZ(3),
    "finding" "audit_finding",

    CONSTRAINT "compliance_audits_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "audit_schedules" (
    "license_id" TEXT NOT NULL,
    "frequency" TEXT NOT NULL,
    "next_at" TIMESTAMPTZ(3),

    CONSTRAINT "audit_schedules_pkey" PRIMARY KEY ("license_id")
);

-- CreateTable
CREATE TABLE "range_sources" (
    "url" TEXT NOT NULL,
    "ranges" TEXT[],
    "fetched_at" TIMESTAMPTZ(3),
    "attempted_at" TIMESTAMPTZ(3),
    "error" TEXT,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "held_until" TIMESTAMPTZ(3),
    "revision" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "range_sources_pkey" PRIMARY KEY ("url")
);

-- CreateTable
CREATE TABLE "site_robots" (
    "site_id" TEXT NOT NULL,
    "text" TEXT NOT NULL,
    "fetched_at" TIMESTAMPTZ(3),
    "attempted_at" TIMESTAMPTZ(3) NOT NULL,
    "error" TEXT,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "due_at" TIMESTAMPTZ(3) NOT NULL,
    "asked_with" TEXT NOT NULL,

    CONSTRAINT "site_robots_pkey" PRIMARY KEY ("site_id")
);

-- CreateTable
CREATE TABLE "publisher_keys" (
    "id" TEXT NOT NULL,
    "sequence" INTEGER NOT NULL,
    "public_key" TEXT NOT NULL,
    "private_key" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "retired_at" TIMESTAMPTZ(3),
    "compromised_at" TIMESTAMPTZ(3),

    CONSTRAINT "publisher_keys_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "pending_seals" (
    "invoice_id" TEXT NOT NULL,
    "requests" BIGINT NOT NULL,
    "attempt_at" TIMESTAMPTZ(3) NOT NULL,
    "error" TEXT,
    "sealer" TEXT,
    "leased_until" TIMESTAMPTZ(3),

    CONSTRAINT "pending_seals_pkey" PRIMARY KEY ("invoice_id")
);

-- CreateTable
CREATE TABLE "invoice_seals" (
    "invoice_id" TEXT NOT NULL,
    "sealed_at" TIMESTAMPTZ(3) NOT NULL,
    "merkle_root" TEXT NOT NULL,
    "key_id" TEXT NOT NULL,
    "jws" TEXT NOT NULL,
    "invoice_line" TEXT NOT NULL,
    "end_line" TEXT NOT NULL,
    "chunk_invoice_id" TEXT NOT NULL,

    CONSTRAINT "invoice_seals_pkey" PRIMARY KEY ("invoice_id")
);

-- CreateTable
CREATE TABLE "statement_chunks" (
    "invoice_id" TEXT NOT NULL,
    "position" INTEGER NOT NULL,
    "lowest_id" TEXT NOT NULL,
    "highest_id" TEXT NOT NULL,
    "gzip" BYTEA NOT NULL,

    CONSTRAINT "statement_chunks_pkey" PRIMARY KEY ("invoice_id","position")
);

-- CreateTable
CREATE TABLE "users" (
    "id" TEXT NOT NULL,
    "email" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "password_hash" TEXT,
    "email_verified_at" TIMESTAMPTZ(3),
    "staff_role" "staff_role",
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "last_sign_in_at" TIMESTAMPTZ(3),
    "two_step_since" TIMESTAMPTZ(3),

    CONSTRAINT "users_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "memberships" (
    "user_id" TEXT NOT NULL,
    "customer_id" TEXT NOT NULL,
    "role" "member_role" NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "memberships_pkey" PRIMARY KEY ("user_id","customer_id")
);

-- CreateTable
CREATE TABLE "api_tokens" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "prefix" TEXT NOT NULL,
    "secret_hash" TEXT NOT NULL,
    "role" "staff_role" NOT NULL,
    "created_by" TEXT,
    "parent_id" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "expires_at" TIMESTAMPTZ(3),
    "last_used_at" TIMESTAMPTZ(3),
    "revoked_at" TIMESTAMPTZ(3),

    CONSTRAINT "api_tokens_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "lab_tokens" (
    "id" TEXT NOT NULL,
    "user_id" TEXT NOT NULL,
    "customer_id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "prefix" TEXT NOT NULL,
    "secret_hash" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "expires_at" TIMESTAMPTZ(3),
    "last_used_at" TIMESTAMPTZ(3),
    "revoked_at" TIMESTAMPTZ(3),

    CONSTRAINT "lab_tokens_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "sign_ins" (
    "id" TEXT NOT NULL,
    "user_id" TEXT NOT NULL,
    "secret_hash" TEXT NOT NULL,
    "method" TEXT NOT NULL,
    "address" TEXT,
    "user_agent" TEXT NOT NULL DEFAULT '',
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "last_seen_at" TIMESTAMPTZ(3) NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,
    "enrolment_key" TEXT,
    "enrolment_at" TIMESTAMPTZ(3),

    CONSTRAINT "sign_ins_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "pending_sign_ins" (
    "secret_hash" TEXT NOT NULL,
    "user_id" TEXT NOT NULL,
    "method" TEXT NOT NULL,
    "proves_address" BOOLEAN NOT NULL DEFAULT false,
    "oidc_issuer" TEXT,
    "oidc_subject" TEXT,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "pending_sign_ins_pkey" PRIMARY KEY ("secret_hash")
);

-- CreateTable
CREATE TABLE "two_steps" (
    "user_id" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "last_step" INTEGER NOT NULL,
    "recovery_hashes" TEXT[],

    CONSTRAINT "two_steps_pkey" PRIMARY KEY ("user_id")
);

-- CreateTable
CREATE TABLE "sign_in_rules" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "requires_two_step" BOOLEAN NOT NULL,

    CONSTRAINT "sign_in_rules_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "one_time_links" (
    "secret_hash" TEXT NOT NULL,
    "purpose" "link_purpose" NOT NULL,
    "user_id" TEXT,
    "is_mailed" BOOLEAN NOT NULL,
    "created_by" TEXT,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "one_time_links_pkey" PRIMARY KEY ("secret_hash")
);

-- CreateTable
CREATE TABLE "invitations" (
    "id" TEXT NOT NULL,
    "secret_hash" TEXT NOT NULL,
    "email" TEXT NOT NULL,
    "staff_role" "staff_role",
    "customer_id" TEXT,
    "member_role" "member_role",
    "is_mailed" BOOLEAN NOT NULL,
    "created_by" TEXT,
    "inviter_name" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "invitations_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "oidc_accounts" (
    "issuer" TEXT NOT NULL,
    "subject" TEXT NOT NULL,
    "user_id" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "oidc_accounts_pkey" PRIMARY KEY ("issuer","subject")
);

-- CreateTable
CREATE TABLE "throttle_counters" (
    "key" TEXT NOT NULL,
    "attempts" INTEGER NOT NULL,
    "window_ends_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "throttle_counters_pkey" PRIMARY KEY ("key")
);

-- CreateTable
CREATE TABLE "import_sources" (
    "id" TEXT NOT NULL,
    "site_id" TEXT NOT NULL,
    "url" TEXT,
    "every_minutes" INTEGER,
    "is_paused" BOOLEAN NOT NULL DEFAULT false,
    "due_at" TIMESTAMPTZ(3),
    "failures" INTEGER NOT NULL DEFAULT 0,
    "etag" TEXT,
    "last_modified" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "import_sources_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "imports" (
    "id" TEXT NOT NULL,
    "site_id" TEXT NOT NULL,
    "source_id" TEXT,
    "name" TEXT NOT NULL,
    "status" "import_status" NOT NULL,
    "format" TEXT,
    "state" JSONB NOT NULL,
    "bytes" BIGINT NOT NULL DEFAULT 0,
    "read_bytes" BIGINT NOT NULL DEFAULT 0,
    "due_at" TIMESTAMPTZ(3),
    "turn_id" TEXT,
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "error" TEXT,
    "is_cancelled" BOOLEAN NOT NULL DEFAULT false,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "finished_at" TIMESTAMPTZ(3),

    CONSTRAINT "imports_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "import_parts" (
    "import_id" TEXT NOT NULL,
    "number" INTEGER NOT NULL,
    "bytes" BYTEA NOT NULL,

    CONSTRAINT "import_parts_pkey" PRIMARY KEY ("import_id","number")
);

-- CreateTable
CREATE TABLE "import_items" (
    "import_id" TEXT NOT NULL,
    "address_key" TEXT NOT NULL,
    "number" INTEGER NOT NULL,
    "place" TEXT NOT NULL,
    "awaits" TEXT,
    "task" JSONB,

    CONSTRAINT "import_items_pkey" PRIMARY KEY ("import_id","address_key")
);

-- CreateTable
CREATE TABLE "import_rows" (
    "id" TEXT NOT NULL,
    "import_id" TEXT NOT NULL,
    "outcome" TEXT NOT NULL,
    "place" TEXT NOT NULL,
    "url" TEXT,
    "cause" TEXT NOT NULL,

    CONSTRAINT "import_rows_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "fetched_pages" (
    "site_id" TEXT NOT NULL,
    "address_key" TEXT NOT NULL,
    "url" TEXT NOT NULL,
    "listed_by" TEXT,
    "listed_as_of" TIMESTAMPTZ(3),
    "etag" TEXT,
    "last_modified" TEXT,
    "word_count" INTEGER NOT NULL,
    "fetched_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "fetched_pages_pkey" PRIMARY KEY ("site_id","address_key")
);

-- CreateTable
CREATE TABLE "import_paces" (
    "site_id" TEXT NOT NULL,
    "pages_per_minute" INTEGER,
    "next_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "import_paces_pkey" PRIMARY KEY ("site_id")
);

-- CreateTable
CREATE TABLE "events" (
    "id" TEXT NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "host" TEXT NOT NULL,
    "site_id" TEXT NOT NULL,
    "license_id" TEXT,
    "customer_id" TEXT,
    "key_id" TEXT,
    "part_start" TIMESTAMPTZ(3),
    "method" TEXT NOT NULL,
    "path" TEXT NOT NULL,
    "address" TEXT NOT NULL,
    "user_agent" TEXT NOT NULL,
    "crawler" TEXT NOT NULL,
    "crawler_class" TEXT NOT NULL,
    "decision" TEXT NOT NULL,
    "reason" TEXT,
    "status" INTEGER NOT NULL,
    "bytes" BIGINT NOT NULL,
    "billable" BOOLEAN NOT NULL,
    "price_micros" BIGINT,
    "price_path" TEXT,
    "round" INTEGER,
    "rule_id" TEXT,
    "action" TEXT,
    "policy_version" INTEGER,
    "tags" TEXT[],
    "verification" TEXT,
    "verification_reason" TEXT,
    "breaks_robots" BOOLEAN,
    "metered_micros" BIGINT,
    "metered_currency" TEXT,
    "metered_unit" TEXT,
    "url_origin" TEXT,
    "url_tail" TEXT,
    "content_sha256" TEXT,

    CONSTRAINT "events_pkey" PRIMARY KEY ("at","id")
);

-- CreateTable
CREATE TABLE "shipped_journals" (
    "id" TEXT NOT NULL,
    "spans" JSONB NOT NULL,

    CONSTRAINT "shipped_journals_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "usage_parts" (
    "license_id" TEXT NOT NULL,
    "part_start" TIMESTAMPTZ(3) NOT NULL,
    "node_id" TEXT NOT NULL,
    "price_path" TEXT NOT NULL,
    "price_micros" BIGINT NOT NULL,
    "round" INTEGER NOT NULL,
    "requests" BIGINT NOT NULL,
    "bytes" BIGINT NOT NULL,
    "seen_requests" BIGINT NOT NULL DEFAULT 0,

    CONSTRAINT "usage_parts_pkey" PRIMARY KEY ("license_id","part_start","node_id","price_path","price_micros","round")
);

-- CreateTable
CREATE TABLE "usage_rounds" (
    "license_id" TEXT NOT NULL,
    "round" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "usage_rounds_pkey" PRIMARY KEY ("license_id")
);

-- CreateTable
CREATE TABLE "traffic_days" (
    "day" DATE NOT NULL,
    "site_id" TEXT NOT NULL,
    "license_id" TEXT NOT NULL,
    "crawler" TEXT NOT NULL,
    "crawler_class" TEXT NOT NULL,
    "decision" TEXT NOT NULL,
    "reason" TEXT NOT NULL,
    "requests" BIGINT NOT NULL,
    "bytes" BIGINT NOT NULL,
    "billable_requests" BIGINT NOT NULL,
    "billable_bytes" BIGINT NOT NULL,

    CONSTRAINT "traffic_days_pkey" PRIMARY KEY ("day","site_id","license_id","crawler","crawler_class","decision","reason")
);

-- CreateTable
CREATE TABLE "rule_days" (
    "day" DATE NOT NULL,
    "site_id" TEXT NOT NULL,
    "crawler" TEXT NOT NULL,
    "crawler_class" TEXT NOT NULL,
    "verification" TEXT NOT NULL,
    "rule_id" TEXT NOT NULL,
    "action" TEXT NOT NULL,
    "decision" TEXT NOT NULL,
    "section" TEXT NOT NULL,
    "metered_currency" TEXT NOT NULL,
    "requests" BIGINT NOT NULL,
    "bytes" BIGINT NOT NULL,
    "robots_violations" BIGINT NOT NULL,
    "metered_micros" DECIMAL(38,0) NOT NULL,

    CONSTRAINT "rule_days_pkey" PRIMARY KEY ("day","site_id","crawler","crawler_class","verification","rule_id","action","decision","section","metered_currency")
);

-- CreateTable
CREATE TABLE "path_days" (
    "day" DATE NOT NULL,
    "license_id" TEXT NOT NULL,
    "site_id" TEXT NOT NULL,
    "path" TEXT NOT NULL,
    "requests" BIGINT NOT NULL,
    "refused_requests" BIGINT NOT NULL,
    "billable_requests" BIGINT NOT NULL,
    "billable_bytes" BIGINT NOT NULL,
    "price_micros" DECIMAL(38,0) NOT NULL,

    CONSTRAINT "path_days_pkey" PRIMARY KEY ("day","license_id","site_id","path")
);

-- CreateTable
CREATE TABLE "key_uses" (
    "key_id" TEXT NOT NULL,
    "last_used_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "key_uses_pkey" PRIMARY KEY ("key_id")
);

-- CreateTable
CREATE TABLE "agent_days" (
    "link_id" TEXT NOT NULL,
    "day" DATE NOT NULL,
    "requests" BIGINT NOT NULL,
    "billable_requests" BIGINT NOT NULL,
    "billable_bytes" BIGINT NOT NULL,

    CONSTRAINT "agent_days_pkey" PRIMARY KEY ("link_id","day")
);

-- CreateTable
CREATE TABLE "sites" (
    "id" TEXT NOT NULL,
    "slug" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "origin" TEXT NOT NULL,
    "mode" "site_mode" NOT NULL,
    "public_url" TEXT,
    "allow_query_key" BOOLEAN NOT NULL DEFAULT false,
    "preserve_host" BOOLEAN NOT NULL DEFAULT false,
    "origin_timeout_seconds" INTEGER NOT NULL DEFAULT 60,
    "origin_secret" TEXT,
    "protocols" JSONB NOT NULL DEFAULT '{}',
    "content_key_version" INTEGER NOT NULL DEFAULT 1,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "sites_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "site_hosts" (
    "host" TEXT NOT NULL,
    "site_id" TEXT NOT NULL,
    "position" INTEGER NOT NULL,

    CONSTRAINT "site_hosts_pkey" PRIMARY KEY ("host")
);

-- CreateTable
CREATE TABLE "plans" (
    "id" TEXT NOT NULL,
    "slug" TEXT NOT NULL,
    "listing" "listing" NOT NULL,
    "approval" "approval" NOT NULL,
    "current_version" INTEGER NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "archived_at" TIMESTAMPTZ(3),

    CONSTRAINT "plans_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "plan_versions" (
    "id" TEXT NOT NULL,
    "plan_id" TEXT NOT NULL,
    "version" INTEGER NOT NULL,
    "name" TEXT NOT NULL,
    "description" TEXT NOT NULL DEFAULT '',
    "site_ids" TEXT[],
    "allowed_paths" TEXT[],
    "forbidden_paths" TEXT[],
    "uses" TEXT[],
    "rate_requests" INTEGER NOT NULL,
    "rate_seconds" INTEGER NOT NULL,
    "quota_requests" BIGINT,
    "quota_on_exceed" "on_exceed",
    "quota_rolls_over" BOOLEAN NOT NULL DEFAULT false,
    "currency" TEXT NOT NULL,
    "interval" "billing_interval" NOT NULL,
    "base_micros" BIGINT NOT NULL,
    "overage_per_1000_micros" BIGINT NOT NULL,
    "per_request_micros" BIGINT NOT NULL,
    "per_gb_micros" BIGINT NOT NULL,
    "path_prices" JSONB NOT NULL DEFAULT '[]',
    "is_prepaid" BOOLEAN NOT NULL DEFAULT false,
    "trial_days" INTEGER NOT NULL DEFAULT 0,
    "contract" JSONB NOT NULL,
    "delivery" JSONB NOT NULL,
    "terms" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "plan_versions_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "customers" (
    "id" TEXT NOT NULL,
    "kind" "customer_kind" NOT NULL DEFAULT 'lab',
    "name" TEXT NOT NULL,
    "email" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "legal_name" TEXT NOT NULL DEFAULT '',
    "address" TEXT NOT NULL DEFAULT '',
    "tax_id" TEXT NOT NULL DEFAULT '',
    "tax_rate_ppm" INTEGER,
    "tax_note" TEXT NOT NULL DEFAULT '',
    "pays_by_transfer" BOOLEAN NOT NULL DEFAULT false,
    "erased_at" TIMESTAMPTZ(3),

    CONSTRAINT "customers_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "licenses" (
    "id" TEXT NOT NULL,
    "customer_id" TEXT NOT NULL,
    "plan_id" TEXT NOT NULL,
    "plan_version_id" TEXT NOT NULL,
    "status" "license_status" NOT NULL,
    "status_reason" TEXT,
    "overrides" JSONB NOT NULL DEFAULT '{}',
    "intended_use" TEXT,
    "terms_accepted_at" TIMESTAMPTZ(3),
    "terms_accepted_by_id" TEXT,
    "terms_accepted_by_email" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "approved_at" TIMESTAMPTZ(3),
    "started_at" TIMESTAMPTZ(3),
    "ended_at" TIMESTAMPTZ(3),
    "trial_days" INTEGER NOT NULL DEFAULT 0,
    "trial_ends_at" TIMESTAMPTZ(3),
    "is_by_membership" BOOLEAN NOT NULL DEFAULT false,
    "cancels_at" TIMESTAMPTZ(3),
    "currency" TEXT,
    "asks_first" BOOLEAN NOT NULL DEFAULT false,
    "is_live_only" BOOLEAN NOT NULL DEFAULT false,
    "lab_cap_micros" BIGINT,
    "publisher_cap_micros" BIGINT,
    "unpaid_from" TIMESTAMPTZ(3),
    "closed_months" INTEGER NOT NULL DEFAULT 0,
    "bill_at" TIMESTAMPTZ(3),
    "billing_error" TEXT,
    "revision" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "licenses_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "license_segments" (
    "license_id" TEXT NOT NULL,
    "start_at" TIMESTAMPTZ(3) NOT NULL,
    "plan_version_id" TEXT NOT NULL,
    "overrides" JSONB NOT NULL,
    "is_trial" BOOLEAN NOT NULL DEFAULT false,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "license_segments_pkey" PRIMARY KEY ("license_id","start_at")
);

-- CreateTable
CREATE TABLE "plan_changes" (
    "id" TEXT NOT NULL,
    "license_id" TEXT NOT NULL,
    "from_version_id" TEXT NOT NULL,
    "plan_version_id" TEXT NOT NULL,
    "kind" "plan_change_kind" NOT NULL,
    "status" "plan_change_status" NOT NULL,
    "accepted_by_email" TEXT,
    "reason" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "effective_at" TIMESTAMPTZ(3),

    CONSTRAINT "plan_changes_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "discount_codes" (
    "id" TEXT NOT NULL,
    "code" TEXT NOT NULL,
    "percent_ppm" INTEGER,
    "amount_micros" BIGINT,
    "currency" TEXT,
    "months" INTEGER,
    "plan_ids" TEXT[],
    "max_uses" INTEGER,
    "expires_at" TIMESTAMPTZ(3),
    "disabled_at" TIMESTAMPTZ(3),
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "discount_codes_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "discounts" (
    "id" TEXT NOT NULL,
    "customer_id" TEXT NOT NULL,
    "license_id" TEXT,
    "code_id" TEXT,
    "name" TEXT NOT NULL,
    "percent_ppm" INTEGER,
    "amount_micros" BIGINT,
    "currency" TEXT,
    "months" INTEGER,
    "is_loyalty" BOOLEAN NOT NULL DEFAULT false,
    "covers_running_month" BOOLEAN NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "ended_at" TIMESTAMPTZ(3),

    CONSTRAINT "discounts_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "api_keys" (
    "id" TEXT NOT NULL,
    "license_id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "prefix" TEXT NOT NULL,
    "secret_hash" TEXT NOT NULL,
    "site_id" TEXT,
    "address_ranges" TEXT[],
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "expires_at" TIMESTAMPTZ(3),
    "expiry_warned_at" TIMESTAMPTZ(3),
    "revoked_at" TIMESTAMPTZ(3),
    "replaced_by_id" TEXT,

    CONSTRAINT "api_keys_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "gate_state" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "install_id" TEXT NOT NULL,
    "revision" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "gate_state_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "gate_nodes" (
    "id" TEXT NOT NULL,
    "host" TEXT NOT NULL,
    "revision" INTEGER NOT NULL,
    "seen_at" TIMESTAMPTZ(3),
    "recovered_at" TIMESTAMPTZ(3),
    "alone_at" TIMESTAMPTZ(3),

    CONSTRAINT "gate_nodes_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "loyalty_programme" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "is_enabled" BOOLEAN NOT NULL,
    "name" TEXT NOT NULL,
    "pending_days" INTEGER NOT NULL,
    "expiry_months" INTEGER NOT NULL,
    "tiers" JSONB NOT NULL,

    CONSTRAINT "loyalty_programme_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "loyalty_accounts" (
    "customer_id" TEXT NOT NULL,
    "level" INTEGER,
    "tier" JSONB,
    "volume" JSONB NOT NULL DEFAULT '{}',
    "review_at" TIMESTAMPTZ(3),

    CONSTRAINT "loyalty_accounts_pkey" PRIMARY KEY ("customer_id")
);

-- CreateTable
CREATE TABLE "reward_lots" (
    "invoice_id" TEXT NOT NULL,
    "customer_id" TEXT NOT NULL,
    "currency" TEXT NOT NULL,
    "reward_ppm" INTEGER NOT NULL,
    "earned_micros" BIGINT NOT NULL DEFAULT 0,
    "left_micros" BIGINT NOT NULL DEFAULT 0,
    "expired_micros" BIGINT NOT NULL DEFAULT 0,
    "available_at" TIMESTAMPTZ(3) NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,
    "is_warned" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "reward_lots_pkey" PRIMARY KEY ("invoice_id")
);

-- CreateTable
CREATE TABLE "reward_uses" (
    "invoice_id" TEXT NOT NULL,
    "lot_id" TEXT NOT NULL,
    "amount_micros" BIGINT NOT NULL,

    CONSTRAINT "reward_uses_pkey" PRIMARY KEY ("invoice_id","lot_id")
);

-- CreateTable
CREATE TABLE "reward_entries" (
    "id" TEXT NOT NULL,
    "customer_id" TEXT NOT NULL,
    "currency" TEXT NOT NULL,
    "kind" "reward_entry_kind" NOT NULL,
    "amount_micros" BIGINT NOT NULL,
    "description" TEXT NOT NULL,
    "invoice_id" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "reward_entries_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "key_days" (
    "key_id" TEXT NOT NULL,
    "day" DATE NOT NULL,
    "license_id" TEXT NOT NULL,
    "networks" INTEGER NOT NULL,
    "user_agents" INTEGER NOT NULL,
    "license_requests" BIGINT NOT NULL,

    CONSTRAINT "key_days_pkey" PRIMARY KEY ("key_id","day")
);

-- CreateTable
CREATE TABLE "key_flags" (
    "id" TEXT NOT NULL,
    "key_id" TEXT NOT NULL,
    "day" DATE NOT NULL,
    "networks" INTEGER NOT NULL,
    "usual_networks" INTEGER NOT NULL,
    "user_agents" INTEGER NOT NULL,
    "usual_user_agents" INTEGER NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "warned_at" TIMESTAMPTZ(3),
    "dismissed_at" TIMESTAMPTZ(3),

    CONSTRAINT "key_flags_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "oauth_records" (
    "kind" TEXT NOT NULL,
    "id_hash" TEXT NOT NULL,
    "payload" JSONB NOT NULL,
    "link_id" TEXT,
    "user_code_hash" TEXT,
    "decided_at" TIMESTAMPTZ(3),
    "polled_at" TIMESTAMPTZ(3),
    "used_at" TIMESTAMPTZ(3),
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "oauth_records_pkey" PRIMARY KEY ("kind","id_hash")
);

-- CreateTable
CREATE TABLE "oauth_keys" (
    "id" TEXT NOT NULL,
    "private_jwk" TEXT NOT NULL,

    CONSTRAINT "oauth_keys_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "license_clients" (
    "id" TEXT NOT NULL,
    "license_id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "prefix" TEXT NOT NULL,
    "secret_hash" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "revoked_at" TIMESTAMPTZ(3),

    CONSTRAINT "license_clients_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "token_keys" (
    "id" TEXT NOT NULL,
    "public_jwk" JSONB NOT NULL,
    "private_key" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "announced_at" TIMESTAMPTZ(3),
    "compromised_at" TIMESTAMPTZ(3),
    "retired_at" TIMESTAMPTZ(3),
    "expires_at" TIMESTAMPTZ(3),

    CONSTRAINT "token_keys_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "process_reports" (
    "id" TEXT NOT NULL,
    "place" TEXT NOT NULL,
    "seen_at" TIMESTAMPTZ(3) NOT NULL,
    "state" JSONB NOT NULL,

    CONSTRAINT "process_reports_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "order_changes" (
    "id" BIGSERIAL NOT NULL,
    "purchase_id" TEXT NOT NULL,
    "retry_at" TIMESTAMPTZ(3),

    CONSTRAINT "order_changes_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "order_deliveries" (
    "id" TEXT NOT NULL,
    "purchase_id" TEXT NOT NULL,
    "webhook_id" UUID NOT NULL,
    "event_at" TIMESTAMPTZ(3) NOT NULL,
    "body" TEXT NOT NULL,
    "origin" TEXT NOT NULL,
    "status" "order_delivery_status" NOT NULL,
    "tries" INTEGER NOT NULL DEFAULT 0,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "attempt_at" TIMESTAMPTZ(3),
    "leased_until" TIMESTAMPTZ(3),
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "settled_at" TIMESTAMPTZ(3),

    CONSTRAINT "order_deliveries_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "order_attempts" (
    "delivery_id" TEXT NOT NULL,
    "number" INTEGER NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "http_status" INTEGER,
    "problem" TEXT,
    "duration_ms" INTEGER,

    CONSTRAINT "order_attempts_pkey" PRIMARY KEY ("delivery_id","number")
);

-- CreateTable
CREATE TABLE "profile_keys" (
    "id" TEXT NOT NULL,
    "public_jwk" JSONB NOT NULL,
    "private_key" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "signs_from" TIMESTAMPTZ(3) NOT NULL,
    "signs_until" TIMESTAMPTZ(3),
    "compromised_at" TIMESTAMPTZ(3),

    CONSTRAINT "profile_keys_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "payments" (
    "id" TEXT NOT NULL,
    "customer_id" TEXT NOT NULL,
    "invoice_id" TEXT,
    "provider" TEXT NOT NULL,
    "external_id" TEXT,
    "currency" TEXT NOT NULL,
    "amount_micros" BIGINT NOT NULL,
    "surplus_micros" BIGINT NOT NULL,
    "reference" TEXT NOT NULL,
    "paid_at" TIMESTAMPTZ(3) NOT NULL,
    "reversed_at" TIMESTAMPTZ(3),
    "reversal_reason" TEXT,

    CONSTRAINT "payments_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "refunds" (
    "id" TEXT NOT NULL,
    "payment_id" TEXT NOT NULL,
    "external_id" TEXT,
    "amount_micros" BIGINT NOT NULL,
    "reason" TEXT NOT NULL,
    "is_from_balance" BOOLEAN NOT NULL DEFAULT false,
    "credited_micros" BIGINT,
    "status" "refund_status" NOT NULL,
    "failure" TEXT,
    "fault" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "sent_at" TIMESTAMPTZ(3),
    "sync_at" TIMESTAMPTZ(3),

    CONSTRAINT "refunds_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "disputes" (
    "id" TEXT NOT NULL,
    "payment_id" TEXT NOT NULL,
    "external_id" TEXT NOT NULL,
    "amount_micros" BIGINT NOT NULL,
    "reason" TEXT NOT NULL,
    "status" "dispute_status" NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "disputes_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "checkouts" (
    "id" TEXT NOT NULL,
    "customer_id" TEXT NOT NULL,
    "license_id" TEXT,
    "invoice_id" TEXT,
    "purpose" "checkout_purpose" NOT NULL,
    "provider" TEXT NOT NULL,
    "external_id" TEXT,
    "url" TEXT,
    "currency" TEXT NOT NULL,
    "amount_micros" BIGINT NOT NULL,
    "description" TEXT NOT NULL,
    "credit_micros" BIGINT,
    "return_path" TEXT NOT NULL,
    "is_guest" BOOLEAN NOT NULL DEFAULT false,
    "status" "checkout_status" NOT NULL,
    "fault" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,
    "sync_at" TIMESTAMPTZ(3),

    CONSTRAINT "checkouts_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "charges" (
    "id" TEXT NOT NULL,
    "invoice_id" TEXT NOT NULL,
    "provider" TEXT NOT NULL,
    "external_id" TEXT,
    "amount_micros" BIGINT NOT NULL,
    "status" "charge_status" NOT NULL,
    "declines" INTEGER NOT NULL DEFAULT 0,
    "failure" TEXT,
    "fault" TEXT,
    "faults" INTEGER NOT NULL DEFAULT 0,
    "attempt_at" TIMESTAMPTZ(3),
    "sync_at" TIMESTAMPTZ(3),
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "charges_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "provider_accounts" (
    "customer_id" TEXT NOT NULL,
    "provider" TEXT NOT NULL,
    "external_id" TEXT NOT NULL,
    "card_id" TEXT,
    "card_label" TEXT,

    CONSTRAINT "provider_accounts_pkey" PRIMARY KEY ("customer_id","provider")
);

-- CreateTable
CREATE TABLE "ucp_settings" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "is_enabled" BOOLEAN NOT NULL,
    "requires_signature" BOOLEAN NOT NULL,

    CONSTRAINT "ucp_settings_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "blocked_platforms" (
    "origin" TEXT NOT NULL,
    "blocked_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "blocked_platforms_pkey" PRIMARY KEY ("origin")
);

-- CreateTable
CREATE TABLE "idempotency_keys" (
    "id" TEXT NOT NULL,
    "request_hash" TEXT NOT NULL,
    "attempt" TEXT NOT NULL,
    "answer" BYTEA,
    "purchase_id" TEXT,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "idempotency_keys_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "policy_versions" (
    "id" TEXT NOT NULL,
    "site_id" TEXT NOT NULL,
    "version" INTEGER NOT NULL,
    "text" TEXT NOT NULL,
    "note" TEXT NOT NULL,
    "author" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "policy_versions_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "retention_settings" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "address_days" INTEGER NOT NULL,
    "event_days" INTEGER NOT NULL,

    CONSTRAINT "retention_settings_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "retention_run" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "report" JSONB NOT NULL,

    CONSTRAINT "retention_run_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "ledger_horizons" (
    "scope" TEXT NOT NULL,
    "closed_to" TIMESTAMPTZ(3) NOT NULL,
    "ignored_requests" BIGINT NOT NULL DEFAULT 0,
    "ignored_at" TIMESTAMPTZ(3),

    CONSTRAINT "ledger_horizons_pkey" PRIMARY KEY ("scope")
);

-- CreateTable
CREATE TABLE "erasure_requests" (
    "id" TEXT NOT NULL,
    "customer_id" TEXT NOT NULL,
    "status" "erasure_status" NOT NULL,
    "requested_by" TEXT NOT NULL,
    "note" TEXT NOT NULL,
    "decline_reason" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "decided_at" TIMESTAMPTZ(3),
    "records_erased_at" TIMESTAMPTZ(3),
    "completed_at" TIMESTAMPTZ(3),
    "work_at" TIMESTAMPTZ(3),
    "fault" TEXT,
    "stripe_customer_id" TEXT,

    CONSTRAINT "erasure_requests_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "purchases" (
    "id" TEXT NOT NULL,
    "client_id" TEXT,
    "link_id" TEXT,
    "user_id" TEXT,
    "customer_id" TEXT,
    "plan_version_id" TEXT NOT NULL,
    "discount_code" TEXT NOT NULL,
    "is_live_only" BOOLEAN NOT NULL DEFAULT false,
    "revision" INTEGER NOT NULL DEFAULT 0,
    "quote" JSONB NOT NULL,
    "return_url" TEXT,
    "ride_id" TEXT,
    "is_from_offer" BOOLEAN NOT NULL DEFAULT false,
    "signer_url" TEXT,
    "pass_hash" TEXT,
    "browser_hash" TEXT,
    "pass_used_at" TIMESTAMPTZ(3),
    "license_id" TEXT,
    "accepted_by" "purchase_proof",
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,
    "confirmed_at" TIMESTAMPTZ(3),
    "cancelled_at" TIMESTAMPTZ(3),

    CONSTRAINT "purchases_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "replays" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "status" "replay_status" NOT NULL,
    "policy_name" TEXT NOT NULL,
    "plan_name" TEXT NOT NULL,
    "setup" JSONB NOT NULL,
    "files" JSONB,
    "uploaded_bytes" BIGINT NOT NULL DEFAULT 0,
    "read_bytes" BIGINT NOT NULL DEFAULT 0,
    "due_at" TIMESTAMPTZ(3),
    "run_id" TEXT,
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "summary" JSONB,
    "report" JSONB,
    "error" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "finished_at" TIMESTAMPTZ(3),

    CONSTRAINT "replays_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "replay_parts" (
    "replay_id" TEXT NOT NULL,
    "number" INTEGER NOT NULL,
    "bytes" BYTEA NOT NULL,

    CONSTRAINT "replay_parts_pkey" PRIMARY KEY ("replay_id","number")
);

-- CreateTable
CREATE TABLE "traffic_totals" (
    "day" DATE NOT NULL,
    "site_id" TEXT NOT NULL,
    "crawler" TEXT NOT NULL,
    "crawler_class" TEXT NOT NULL,
    "decision" TEXT NOT NULL,
    "reason" TEXT NOT NULL,
    "requests" BIGINT NOT NULL,
    "bytes" BIGINT NOT NULL,
    "billable_requests" BIGINT NOT NULL,
    "billable_bytes" BIGINT NOT NULL,

    CONSTRAINT "traffic_totals_pkey" PRIMARY KEY ("day","site_id","crawler","crawler_class","decision","reason")
);

-- CreateTable
CREATE TABLE "leader_days" (
    "license_id" TEXT NOT NULL,
    "day" DATE NOT NULL,
    "requests" BIGINT NOT NULL,
    "rest_until" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "leader_days_pkey" PRIMARY KEY ("license_id","day")
);

-- CreateTable
CREATE TABLE "path_leaders" (
    "license_id" TEXT NOT NULL,
    "day" DATE NOT NULL,
    "site_id" TEXT NOT NULL,
    "place" INTEGER NOT NULL,
    "path" TEXT NOT NULL,
    "requests" BIGINT NOT NULL,
    "refused_requests" BIGINT NOT NULL,
    "billable_requests" BIGINT NOT NULL,
    "billable_bytes" BIGINT NOT NULL,

    CONSTRAINT "path_leaders_pkey" PRIMARY KEY ("license_id","day","site_id","place")
);

-- CreateTable
CREATE TABLE "content_reports" (
    "id" SERIAL NOT NULL,
    "currency" TEXT NOT NULL,
    "from_month" TEXT NOT NULL,
    "to_month" TEXT NOT NULL,
    "asked_at" TIMESTAMPTZ(3) NOT NULL,
    "rest_until" TIMESTAMPTZ(3) NOT NULL,
    "as_of" TIMESTAMPTZ(3),
    "revenue_micros" DECIMAL(38,0) NOT NULL DEFAULT 0,
    "allocated_micros" DECIMAL(38,0) NOT NULL DEFAULT 0,
    "paths" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "content_reports_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "content_shares" (
    "report_id" INTEGER NOT NULL,
    "place" INTEGER NOT NULL,
    "site" TEXT NOT NULL,
    "path" TEXT NOT NULL,
    "requests" BIGINT NOT NULL,
    "micros" DECIMAL(38,0) NOT NULL,

    CONSTRAINT "content_shares_pkey" PRIMARY KEY ("report_id","place")
);

-- CreateTable
CREATE TABLE "signature_bindings" (
    "id" TEXT NOT NULL,
    "license_id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "jwk" JSONB,
    "thumbprint" TEXT,
    "directory_url" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "proven_at" TIMESTAMPTZ(3),
    "revoked_at" TIMESTAMPTZ(3),

    CONSTRAINT "signature_bindings_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "stripe_writes" (
    "name" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "params_hash" TEXT NOT NULL,
    "spent_at" TIMESTAMPTZ(3),
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "stripe_writes_pkey" PRIMARY KEY ("name")
);

-- CreateTable
CREATE TABLE "stripe_deliveries" (
    "id" TEXT NOT NULL,
    "event_id" TEXT NOT NULL,
    "type" TEXT NOT NULL,
    "object_id" TEXT,
    "outcome" "delivery_outcome" NOT NULL,
    "failure" TEXT,
    "deliveries" INTEGER NOT NULL DEFAULT 1,
    "received_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "stripe_deliveries_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "stripe_state" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "rejected_at" TIMESTAMPTZ(3),
    "reconciled_at" TIMESTAMPTZ(3),
    "fully_reconciled_at" TIMESTAMPTZ(3),
    "reconciliation_finds" INTEGER NOT NULL DEFAULT 0,
    "reconciliation_failure" TEXT,

    CONSTRAINT "stripe_state_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "membership_systems" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "settings" JSONB NOT NULL,
    "client_secret" TEXT NOT NULL,
    "metadata" JSONB NOT NULL,
    "discover_at" TIMESTAMPTZ(3),
    "last_try" TEXT,
    "updated_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "membership_systems_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "subscribers" (
    "id" TEXT NOT NULL,
    "system_id" INTEGER NOT NULL DEFAULT 1,
    "subject" TEXT NOT NULL,
    "user_id" TEXT,
    "customer_id" TEXT NOT NULL,
    "tokens" TEXT,
    "is_refresh_in_doubt" BOOLEAN NOT NULL DEFAULT false,
    "values" TEXT[],
    "plan" TEXT,
    "expires_at" TIMESTAMPTZ(3),
    "active_until" TIMESTAMPTZ(3),
    "lapse_told_at" TIMESTAMPTZ(3),
    "linked_at" TIMESTAMPTZ(3) NOT NULL,
    "checked_at" TIMESTAMPTZ(3) NOT NULL,
    "answered_at" TIMESTAMPTZ(3) NOT NULL,
    "fault" "subscriber_fault",
    "fault_detail" TEXT,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "check_at" TIMESTAMPTZ(3) NOT NULL,
    "lease_id" TEXT,
    "lease_ends_at" TIMESTAMPTZ(3),

    CONSTRAINT "subscribers_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "membership_attempts" (
    "state_hash" TEXT NOT NULL,
    "system_id" INTEGER NOT NULL DEFAULT 1,
    "sign_in_id" TEXT NOT NULL,
    "sealed" TEXT NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "membership_attempts_pkey" PRIMARY KEY ("state_hash")
);

-- CreateIndex
CREATE UNIQUE INDEX "agent_clients_handle_key" ON "agent_clients"("handle");

-- CreateIndex
CREATE INDEX "agent_links_client_id_subject_idx" ON "agent_links"("client_id", "subject");

-- CreateIndex
CREATE INDEX "agent_links_user_id_idx" ON "agent_links"("user_id");

-- CreateIndex
CREATE INDEX "agent_links_customer_id_idx" ON "agent_links"("customer_id");

-- CreateIndex
CREATE INDEX "agent_links_revision_idx" ON "agent_links"("revision");

-- CreateIndex
CREATE INDEX "audit_entries_at_idx" ON "audit_entries"("at");

-- CreateIndex
CREATE INDEX "audit_entries_subject_id_idx" ON "audit_entries"("subject_id");

-- CreateIndex
CREATE INDEX "audit_entries_customer_id_at_idx" ON "audit_entries"("customer_id", "at");

-- CreateIndex
CREATE INDEX "outbox_messages_sent_at_created_at_idx" ON "outbox_messages"("sent_at", "created_at");

-- CreateIndex
CREATE INDEX "license_months_end_at_idx" ON "license_months"("end_at");

-- CreateIndex
CREATE UNIQUE INDEX "invoices_sequence_key" ON "invoices"("sequence");

-- CreateIndex
CREATE UNIQUE INDEX "invoices_number_key" ON "invoices"("number");

-- CreateIndex
CREATE UNIQUE INDEX "invoices_replaces_id_key" ON "invoices"("replaces_id");

-- CreateIndex
CREATE INDEX "invoices_customer_id_idx" ON "invoices"("customer_id");

-- CreateIndex
CREATE INDEX "invoices_license_id_idx" ON "invoices"("license_id");

-- CreateIndex
CREATE INDEX "invoices_status_remind_at_idx" ON "invoices"("status", "remind_at");

-- CreateIndex
CREATE INDEX "invoices_issued_at_idx" ON "invoices"("issued_at");

-- CreateIndex
CREATE UNIQUE INDEX "credit_notes_sequence_key" ON "credit_notes"("sequence");

-- CreateIndex
CREATE UNIQUE INDEX "credit_notes_number_key" ON "credit_notes"("number");

-- CreateIndex
CREATE INDEX "credit_notes_invoice_id_idx" ON "credit_notes"("invoice_id");

-- CreateIndex
CREATE INDEX "credit_notes_issued_at_idx" ON "credit_notes"("issued_at");

-- CreateIndex
CREATE INDEX "balance_entries_customer_id_currency_idx" ON "balance_entries"("customer_id", "currency");

-- CreateIndex
CREATE INDEX "credit_entries_license_id_idx" ON "credit_entries"("license_id");

-- CreateIndex
CREATE INDEX "bulk_deliveries_license_id_idx" ON "bulk_deliveries"("license_id");

-- CreateIndex
CREATE INDEX "bulk_deliveries_due_at_idx" ON "bulk_deliveries"("due_at");

-- CreateIndex
CREATE INDEX "bulk_files_delivery_id_idx" ON "bulk_files"("delivery_id");

-- CreateIndex
CREATE UNIQUE INDEX "bulk_entries_license_id_position_key" ON "bulk_entries"("license_id", "position");

-- CreateIndex
CREATE INDEX "posts_external_id_idx" ON "posts"("external_id");

-- CreateIndex
CREATE INDEX "posts_slug_idx" ON "posts"("slug");

-- CreateIndex
CREATE INDEX "posts_revision_idx" ON "posts"("revision");

-- CreateIndex
CREATE UNIQUE INDEX "posts_site_id_address_key_key" ON "posts"("site_id", "address_key");

-- CreateIndex
CREATE INDEX "post_search_sort_ms_id_idx" ON "post_search"("sort_ms", "id");

-- CreateIndex
CREATE INDEX "post_search_category_keys_idx" ON "post_search" USING GIN ("category_keys");

-- CreateIndex
CREATE INDEX "post_search_terms_idx" ON "post_search" USING GIN ("terms");

-- CreateIndex
CREATE UNIQUE INDEX "identity_providers_issuer_key" ON "identity_providers"("issuer");

-- CreateIndex
CREATE INDEX "platform_checkouts_profile_url_idx" ON "platform_checkouts"("profile_url");

-- CreateIndex
CREATE INDEX "platform_checkouts_awaits_start_idx" ON "platform_checkouts"("awaits_start");

-- CreateIndex
CREATE UNIQUE INDEX "collections_slug_key" ON "collections"("slug");

-- CreateIndex
CREATE INDEX "reported_uses_license_id_at_idx" ON "reported_uses"("license_id", "at");

-- CreateIndex
CREATE INDEX "reported_uses_at_idx" ON "reported_uses"("at");

-- CreateIndex
CREATE INDEX "reported_uses_received_at_license_id_is_unvouched_idx" ON "reported_uses"("received_at", "license_id", "is_unvouched");

-- CreateIndex
CREATE UNIQUE INDEX "reported_uses_license_id_report_id_key" ON "reported_uses"("license_id", "report_id");

-- CreateIndex
CREATE INDEX "compliance_audits_status_remind_at_idx" ON "compliance_audits"("status", "remind_at");

-- CreateIndex
CREATE UNIQUE INDEX "compliance_audits_license_id_scheduled_for_key" ON "compliance_audits"("license_id", "scheduled_for");

-- CreateIndex
CREATE UNIQUE INDEX "publisher_keys_sequence_key" ON "publisher_keys"("sequence");

-- CreateIndex
CREATE UNIQUE INDEX "users_email_key" ON "users"("email");

-- CreateIndex
CREATE INDEX "memberships_customer_id_idx" ON "memberships"("customer_id");

-- CreateIndex
CREATE UNIQUE INDEX "api_tokens_secret_hash_key" ON "api_tokens"("secret_hash");

-- CreateIndex
CREATE INDEX "api_tokens_created_by_idx" ON "api_tokens"("created_by");

-- CreateIndex
CREATE UNIQUE INDEX "lab_tokens_secret_hash_key" ON "lab_tokens"("secret_hash");

-- CreateIndex
CREATE INDEX "lab_tokens_customer_id_user_id_idx" ON "lab_tokens"("customer_id", "user_id");

-- CreateIndex
CREATE UNIQUE INDEX "sign_ins_secret_hash_key" ON "sign_ins"("secret_hash");

-- CreateIndex
CREATE INDEX "sign_ins_user_id_idx" ON "sign_ins"("user_id");

-- CreateIndex
CREATE INDEX "pending_sign_ins_user_id_idx" ON "pending_sign_ins"("user_id");

-- CreateIndex
CREATE INDEX "one_time_links_user_id_idx" ON "one_time_links"("user_id");

-- CreateIndex
CREATE UNIQUE INDEX "invitations_secret_hash_key" ON "invitations"("secret_hash");

-- CreateIndex
CREATE INDEX "invitations_customer_id_idx" ON "invitations"("customer_id");

-- CreateIndex
CREATE INDEX "oidc_accounts_user_id_idx" ON "oidc_accounts"("user_id");

-- CreateIndex
CREATE INDEX "import_sources_due_at_idx" ON "import_sources"("due_at");

-- CreateIndex
CREATE INDEX "imports_due_at_idx" ON "imports"("due_at");

-- CreateIndex
CREATE INDEX "imports_source_id_id_idx" ON "imports"("source_id", "id");

-- CreateIndex
CREATE INDEX "import_items_import_id_awaits_number_idx" ON "import_items"("import_id", "awaits", "number");

-- CreateIndex
CREATE INDEX "import_rows_import_id_id_idx" ON "import_rows"("import_id", "id");

-- CreateIndex
CREATE INDEX "fetched_pages_listed_by_idx" ON "fetched_pages"("listed_by");

-- CreateIndex
CREATE INDEX "events_license_id_at_idx" ON "events"("license_id", "at");

-- CreateIndex
CREATE INDEX "traffic_days_license_id_day_idx" ON "traffic_days"("license_id", "day");

-- CreateIndex
CREATE INDEX "path_days_license_id_day_idx" ON "path_days"("license_id", "day");

-- CreateIndex
CREATE UNIQUE INDEX "sites_slug_key" ON "sites"("slug");

-- CreateIndex
CREATE INDEX "site_hosts_site_id_idx" ON "site_hosts"("site_id");

-- CreateIndex
CREATE UNIQUE INDEX "plans_slug_key" ON "plans"("slug");

-- CreateIndex
CREATE UNIQUE INDEX "plan_versions_plan_id_version_key" ON "plan_versions"("plan_id", "version");

-- CreateIndex
CREATE INDEX "licenses_bill_at_idx" ON "licenses"("bill_at");

-- CreateIndex
CREATE INDEX "licenses_customer_id_idx" ON "licenses"("customer_id");

-- CreateIndex
CREATE INDEX "licenses_plan_id_idx" ON "licenses"("plan_id");

-- CreateIndex
CREATE INDEX "licenses_revision_idx" ON "licenses"("revision");

-- CreateIndex
CREATE INDEX "licenses_status_created_at_idx" ON "licenses"("status", "created_at");

-- CreateIndex
CREATE INDEX "plan_changes_license_id_idx" ON "plan_changes"("license_id");

-- CreateIndex
CREATE INDEX "plan_changes_status_idx" ON "plan_changes"("status");

-- CreateIndex
CREATE UNIQUE INDEX "discount_codes_code_key" ON "discount_codes"("code");

-- CreateIndex
CREATE INDEX "discounts_customer_id_idx" ON "discounts"("customer_id");

-- CreateIndex
CREATE INDEX "discounts_code_id_idx" ON "discounts"("code_id");

-- CreateIndex
CREATE UNIQUE INDEX "api_keys_secret_hash_key" ON "api_keys"("secret_hash");

-- CreateIndex
CREATE INDEX "api_keys_license_id_idx" ON "api_keys"("license_id");

-- CreateIndex
CREATE INDEX "api_keys_expires_at_idx" ON "api_keys"("expires_at");

-- CreateIndex
CREATE INDEX "loyalty_accounts_review_at_idx" ON "loyalty_accounts"("review_at");

-- CreateIndex
CREATE INDEX "loyalty_accounts_level_idx" ON "loyalty_accounts"("level");

-- CreateIndex
CREATE INDEX "reward_lots_customer_id_idx" ON "reward_lots"("customer_id");

-- CreateIndex
CREATE INDEX "reward_uses_lot_id_idx" ON "reward_uses"("lot_id");

-- CreateIndex
CREATE INDEX "reward_entries_customer_id_id_idx" ON "reward_entries"("customer_id", "id");

-- CreateIndex
CREATE INDEX "key_days_license_id_day_idx" ON "key_days"("license_id", "day");

-- CreateIndex
CREATE UNIQUE INDEX "key_flags_key_id_day_key" ON "key_flags"("key_id", "day");

-- CreateIndex
CREATE UNIQUE INDEX "oauth_records_user_code_hash_key" ON "oauth_records"("user_code_hash");

-- CreateIndex
CREATE INDEX "oauth_records_link_id_idx" ON "oauth_records"("link_id");

-- CreateIndex
CREATE INDEX "oauth_records_expires_at_idx" ON "oauth_records"("expires_at");

-- CreateIndex
CREATE INDEX "license_clients_license_id_idx" ON "license_clients"("license_id");

-- CreateIndex
CREATE INDEX "order_changes_purchase_id_idx" ON "order_changes"("purchase_id");

-- CreateIndex
CREATE INDEX "order_deliveries_status_attempt_at_idx" ON "order_deliveries"("status", "attempt_at");

-- CreateIndex
CREATE UNIQUE INDEX "order_deliveries_purchase_id_event_at_key" ON "order_deliveries"("purchase_id", "event_at");

-- CreateIndex
CREATE INDEX "payments_customer_id_idx" ON "payments"("customer_id");

-- CreateIndex
CREATE INDEX "payments_invoice_id_idx" ON "payments"("invoice_id");

-- CreateIndex
CREATE UNIQUE INDEX "payments_provider_external_id_key" ON "payments"("provider", "external_id");

-- CreateIndex
CREATE UNIQUE INDEX "refunds_external_id_key" ON "refunds"("external_id");

-- CreateIndex
CREATE INDEX "refunds_payment_id_idx" ON "refunds"("payment_id");

-- CreateIndex
CREATE INDEX "refunds_sync_at_idx" ON "refunds"("sync_at");

-- CreateIndex
CREATE UNIQUE INDEX "disputes_external_id_key" ON "disputes"("external_id");

-- CreateIndex
CREATE INDEX "disputes_payment_id_idx" ON "disputes"("payment_id");

-- CreateIndex
CREATE INDEX "checkouts_customer_id_idx" ON "checkouts"("customer_id");

-- CreateIndex
CREATE INDEX "checkouts_sync_at_idx" ON "checkouts"("sync_at");

-- CreateIndex
CREATE UNIQUE INDEX "checkouts_provider_external_id_key" ON "checkouts"("provider", "external_id");

-- CreateIndex
CREATE INDEX "charges_invoice_id_idx" ON "charges"("invoice_id");

-- CreateIndex
CREATE INDEX "charges_sync_at_idx" ON "charges"("sync_at");

-- CreateIndex
CREATE UNIQUE INDEX "charges_provider_external_id_key" ON "charges"("provider", "external_id");

-- CreateIndex
CREATE UNIQUE INDEX "provider_accounts_provider_external_id_key" ON "provider_accounts"("provider", "external_id");

-- CreateIndex
CREATE INDEX "idempotency_keys_expires_at_idx" ON "idempotency_keys"("expires_at");

-- CreateIndex
CREATE INDEX "idempotency_keys_purchase_id_idx" ON "idempotency_keys"("purchase_id");

-- CreateIndex
CREATE UNIQUE INDEX "policy_versions_site_id_version_key" ON "policy_versions"("site_id", "version");

-- CreateIndex
CREATE INDEX "erasure_requests_customer_id_idx" ON "erasure_requests"("customer_id");

-- CreateIndex
CREATE INDEX "erasure_requests_status_work_at_idx" ON "erasure_requests"("status", "work_at");

-- CreateIndex
CREATE UNIQUE INDEX "purchases_ride_id_key" ON "purchases"("ride_id");

-- CreateIndex
CREATE INDEX "purchases_client_id_idx" ON "purchases"("client_id");

-- CreateIndex
CREATE INDEX "purchases_link_id_idx" ON "purchases"("link_id");

-- CreateIndex
CREATE INDEX "purchases_user_id_idx" ON "purchases"("user_id");

-- CreateIndex
CREATE INDEX "purchases_customer_id_idx" ON "purchases"("customer_id");

-- CreateIndex
CREATE INDEX "purchases_license_id_idx" ON "purchases"("license_id");

-- CreateIndex
CREATE INDEX "replays_due_at_idx" ON "replays"("due_at");

-- CreateIndex
CREATE UNIQUE INDEX "content_reports_currency_from_month_to_month_key" ON "content_reports"("currency", "from_month", "to_month");

-- CreateIndex
CREATE INDEX "signature_bindings_license_id_idx" ON "signature_bindings"("license_id");

-- CreateIndex
CREATE INDEX "stripe_writes_created_at_idx" ON "stripe_writes"("created_at");

-- CreateIndex
CREATE UNIQUE INDEX "stripe_deliveries_event_id_key" ON "stripe_deliveries"("event_id");

-- CreateIndex
CREATE INDEX "stripe_deliveries_received_at_idx" ON "stripe_deliveries"("received_at");

-- CreateIndex
CREATE UNIQUE INDEX "subscribers_subject_key" ON "subscribers"("subject");

-- CreateIndex
CREATE UNIQUE INDEX "subscribers_user_id_key" ON "subscribers"("user_id");

-- CreateIndex
CREATE INDEX "subscribers_check_at_idx" ON "subscribers"("check_at");

-- CreateIndex
CREATE INDEX "subscribers_customer_id_idx" ON "subscribers"("customer_id");

-- CreateIndex
CREATE INDEX "membership_attempts_sign_in_id_idx" ON "membership_attempts"("sign_in_id");

-- AddForeignKey
ALTER TABLE "agent_links" ADD CONSTRAINT "agent_links_client_id_fkey" FOREIGN KEY ("client_id") REFERENCES "agent_clients"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "agent_links" ADD CONSTRAINT "agent_links_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "agent_links" ADD CONSTRAINT "agent_links_customer_id_fkey" FOREIGN KEY ("customer_id") REFERENCES "customers"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "license_months" ADD CONSTRAINT "license_months_license_id_fkey" FOREIGN KEY ("license_id") REFERENCES "licenses"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "invoices" ADD CONSTRAINT "invoices_customer_id_fkey" FOREIGN KEY ("customer_id") REFERENCES "customers"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "invoices" ADD CONSTRAINT "invoices_license_id_fkey" FOREIGN KEY ("license_id") REFERENCES "licenses"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "invoices" ADD CONSTRAINT "invoices_replaces_id_fkey" FOREIGN KEY ("replaces_id") REFERENCES "invoices"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "invoice_lines" ADD CONSTRAINT "invoice_lines_invoice_id_fkey" FOREIGN KEY ("invoice_id") REFERENCES "invoices"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "invoice_usage" ADD CONSTRAINT "invoice_usage_invoice_id_fkey" FOREIGN KEY ("invoice_id") REFERENCES "invoices"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "credit_notes" ADD CONSTRAINT "credit_notes_invoice_id_fkey" FOREIGN KEY ("invoice_id") REFERENCES "invoices"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "balance_entries" ADD CONSTRAINT "balance_entries_customer_id_fkey" FOREIGN KEY ("customer_id") REFERENCES "customers"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "credit_entries" ADD CONSTRAINT "credit_entries_license_id_fkey" FOREIGN KEY ("license_id") REFERENCES "licenses"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "bulk_deliveries" ADD CONSTRAINT "bulk_deliveries_license_id_fkey" FOREIGN KEY ("license_id") REFERENCES "licenses"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "bulk_files" ADD CONSTRAINT "bulk_files_delivery_id_fkey" FOREIGN KEY ("delivery_id") REFERENCES "bulk_deliveries"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "bulk_items" ADD CONSTRAINT "bulk_items_file_id_fkey" FOREIGN KEY ("file_id") REFERENCES "bulk_files"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "posts" ADD CONSTRAINT "posts_site_id_fkey" FOREIGN KEY ("site_id") REFERENCES "sites"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "post_bodies" ADD CONSTRAINT "post_bodies_post_id_fkey" FOREIGN KEY ("post_id") REFERENCES "posts"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "post_search" ADD CONSTRAINT "post_search_id_fkey" FOREIGN KEY ("id") REFERENCES "posts"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "platform_checkouts" ADD CONSTRAINT "platform_checkouts_purchase_id_fkey" FOREIGN KEY ("purchase_id") REFERENCES "purchases"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "reported_uses" ADD CONSTRAINT "reported_uses_license_id_fkey" FOREIGN KEY ("license_id") REFERENCES "licenses"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "compliance_audits" ADD CONSTRAINT "compliance_audits_license_id_fkey" FOREIGN KEY ("license_id") REFERENCES "licenses"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "site_robots" ADD CONSTRAINT "site_robots_site_id_fkey" FOREIGN KEY ("site_id") REFERENCES "sites"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "pending_seals" ADD CONSTRAINT "pending_seals_invoice_id_fkey" FOREIGN KEY ("invoice_id") REFERENCES "invoices"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "invoice_seals" ADD CONSTRAINT "invoice_seals_invoice_id_fkey" FOREIGN KEY ("invoice_id") REFERENCES "invoices"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "invoice_seals" ADD CONSTRAINT "invoice_seals_key_id_fkey" FOREIGN KEY ("key_id") REFERENCES "publisher_keys"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "statement_chunks" ADD CONSTRAINT "statement_chunks_invoice_id_fkey" FOREIGN KEY ("invoice_id") REFERENCES "invoices"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "memberships" ADD CONSTRAINT "memberships_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "memberships" ADD CONSTRAINT "memberships_customer_id_fkey" FOREIGN KEY ("customer_id") REFERENCES "customers"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "api_tokens" ADD CONSTRAINT "api_tokens_created_by_fkey" FOREIGN KEY ("created_by") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "lab_tokens" ADD CONSTRAINT "lab_tokens_user_id_customer_id_fkey" FOREIGN KEY ("user_id", "customer_id") REFERENCES "memberships"("user_id", "customer_id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "sign_ins" ADD CONSTRAINT "sign_ins_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "pending_sign_ins" ADD CONSTRAINT "pending_sign_ins_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "two_steps" ADD CONSTRAINT "two_steps_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "one_time_links" ADD CONSTRAINT "one_time_links_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "invitations" ADD CONSTRAINT "invitations_customer_id_fkey" FOREIGN KEY ("customer_id") REFERENCES "customers"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "oidc_accounts" ADD CONSTRAINT "oidc_accounts_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "import_sources" ADD CONSTRAINT "import_sources_site_id_fkey" FOREIGN KEY ("site_id") REFERENCES "sites"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "imports" ADD CONSTRAINT "imports_site_id_fkey" FOREIGN KEY ("site_id") REFERENCES "sites"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "imports" ADD CONSTRAINT "imports_source_id_fkey" FOREIGN KEY ("source_id") REFERENCES "import_sources"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "import_parts" ADD CONSTRAINT "import_parts_import_id_fkey" FOREIGN KEY ("import_id") REFERENCES "imports"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "import_items" ADD CONSTRAINT "import_items_import_id_fkey" FOREIGN KEY ("import_id") REFERENCES "imports"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "import_rows" ADD CONSTRAINT "import_rows_import_id_fkey" FOREIGN KEY ("import_id") REFERENCES "imports"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "fetched_pages" ADD CONSTRAINT "fetched_pages_site_id_fkey" FOREIGN KEY ("site_id") REFERENCES "sites"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "import_paces" ADD CONSTRAINT "import_paces_site_id_fkey" FOREIGN KEY ("site_id") REFERENCES "sites"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "site_hosts" ADD CONSTRAINT "site_hosts_site_id_fkey" FOREIGN KEY ("site_id") REFERENCES "sites"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "plan_versions" ADD CONSTRAINT "plan_versions_plan_id_fkey" FOREIGN KEY ("plan_id") REFERENCES "plans"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "licenses" ADD CONSTRAINT "licenses_customer_id_fkey" FOREIGN KEY ("customer_id") REFERENCES "customers"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "licenses" ADD CONSTRAINT "licenses_plan_id_fkey" FOREIGN KEY ("plan_id") REFERENCES "plans"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "licenses" ADD CONSTRAINT "licenses_plan_version_id_fkey" FOREIGN KEY ("plan_version_id") REFERENCES "plan_versions"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "license_segments" ADD CONSTRAINT "license_segments_license_id_fkey" FOREIGN KEY ("license_id") REFERENCES "licenses"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "license_segments" ADD CONSTRAINT "license_segments_plan_version_id_fkey" FOREIGN KEY ("plan_version_id") REFERENCES "plan_versions"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "plan_changes" ADD CONSTRAINT "plan_changes_license_id_fkey" FOREIGN KEY ("license_id") REFERENCES "licenses"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "plan_changes" ADD CONSTRAINT "plan_changes_plan_version_id_fkey" FOREIGN KEY ("plan_version_id") REFERENCES "plan_versions"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "discounts" ADD CONSTRAINT "discounts_customer_id_fkey" FOREIGN KEY ("customer_id") REFERENCES "customers"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "discounts" ADD CONSTRAINT "discounts_license_id_fkey" FOREIGN KEY ("license_id") REFERENCES "licenses"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "discounts" ADD CONSTRAINT "discounts_code_id_fkey" FOREIGN KEY ("code_id") REFERENCES "discount_codes"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "api_keys" ADD CONSTRAINT "api_keys_license_id_fkey" FOREIGN KEY ("license_id") REFERENCES "licenses"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "loyalty_accounts" ADD CONSTRAINT "loyalty_accounts_customer_id_fkey" FOREIGN KEY ("customer_id") REFERENCES "customers"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "reward_lots" ADD CONSTRAINT "reward_lots_invoice_id_fkey" FOREIGN KEY ("invoice_id") REFERENCES "invoices"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "reward_uses" ADD CONSTRAINT "reward_uses_lot_id_fkey" FOREIGN KEY ("lot_id") REFERENCES "reward_lots"("invoice_id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "oauth_records" ADD CONSTRAINT "oauth_records_link_id_fkey" FOREIGN KEY ("link_id") REFERENCES "agent_links"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "license_clients" ADD CONSTRAINT "license_clients_license_id_fkey" FOREIGN KEY ("license_id") REFERENCES "licenses"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "order_changes" ADD CONSTRAINT "order_changes_purchase_id_fkey" FOREIGN KEY ("purchase_id") REFERENCES "platform_checkouts"("purchase_id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "order_deliveries" ADD CONSTRAINT "order_deliveries_purchase_id_fkey" FOREIGN KEY ("purchase_id") REFERENCES "platform_checkouts"("purchase_id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "order_attempts" ADD CONSTRAINT "order_attempts_delivery_id_fkey" FOREIGN KEY ("delivery_id") REFERENCES "order_deliveries"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "payments" ADD CONSTRAINT "payments_customer_id_fkey" FOREIGN KEY ("customer_id") REFERENCES "customers"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "payments" ADD CONSTRAINT "payments_invoice_id_fkey" FOREIGN KEY ("invoice_id") REFERENCES "invoices"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "refunds" ADD CONSTRAINT "refunds_payment_id_fkey" FOREIGN KEY ("payment_id") REFERENCES "payments"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "disputes" ADD CONSTRAINT "disputes_payment_id_fkey" FOREIGN KEY ("payment_id") REFERENCES "payments"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "checkouts" ADD CONSTRAINT "checkouts_customer_id_fkey" FOREIGN KEY ("customer_id") REFERENCES "customers"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "checkouts" ADD CONSTRAINT "checkouts_license_id_fkey" FOREIGN KEY ("license_id") REFERENCES "licenses"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "checkouts" ADD CONSTRAINT "checkouts_invoice_id_fkey" FOREIGN KEY ("invoice_id") REFERENCES "invoices"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "charges" ADD CONSTRAINT "charges_invoice_id_fkey" FOREIGN KEY ("invoice_id") REFERENCES "invoices"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "provider_accounts" ADD CONSTRAINT "provider_accounts_customer_id_fkey" FOREIGN KEY ("customer_id") REFERENCES "customers"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "idempotency_keys" ADD CONSTRAINT "idempotency_keys_purchase_id_fkey" FOREIGN KEY ("purchase_id") REFERENCES "purchases"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "policy_versions" ADD CONSTRAINT "policy_versions_site_id_fkey" FOREIGN KEY ("site_id") REFERENCES "sites"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "erasure_requests" ADD CONSTRAINT "erasure_requests_customer_id_fkey" FOREIGN KEY ("customer_id") REFERENCES "customers"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "purchases" ADD CONSTRAINT "purchases_client_id_fkey" FOREIGN KEY ("client_id") REFERENCES "agent_clients"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "purchases" ADD CONSTRAINT "purchases_link_id_fkey" FOREIGN KEY ("link_id") REFERENCES "agent_links"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "purchases" ADD CONSTRAINT "purchases_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "purchases" ADD CONSTRAINT "purchases_customer_id_fkey" FOREIGN KEY ("customer_id") REFERENCES "customers"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "purchases" ADD CONSTRAINT "purchases_plan_version_id_fkey" FOREIGN KEY ("plan_version_id") REFERENCES "plan_versions"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "purchases" ADD CONSTRAINT "purchases_license_id_fkey" FOREIGN KEY ("license_id") REFERENCES "licenses"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "replay_parts" ADD CONSTRAINT "replay_parts_replay_id_fkey" FOREIGN KEY ("replay_id") REFERENCES "replays"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "signature_bindings" ADD CONSTRAINT "signature_bindings_license_id_fkey" FOREIGN KEY ("license_id") REFERENCES "licenses"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "subscribers" ADD CONSTRAINT "subscribers_system_id_fkey" FOREIGN KEY ("system_id") REFERENCES "membership_systems"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "subscribers" ADD CONSTRAINT "subscribers_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "subscribers" ADD CONSTRAINT "subscribers_customer_id_fkey" FOREIGN KEY ("customer_id") REFERENCES "customers"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "membership_attempts" ADD CONSTRAINT "membership_attempts_system_id_fkey" FOREIGN KEY ("system_id") REFERENCES "membership_systems"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "membership_attempts" ADD CONSTRAINT "membership_attempts_sign_in_id_fkey" FOREIGN KEY ("sign_in_id") REFERENCES "sign_ins"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- Written by hand from here on: what the Prisma schema cannot say.

ALTER TABLE "publisher" ADD CONSTRAINT "publisher_one_row" CHECK ("id" = 1);
ALTER TABLE "gate_state" ADD CONSTRAINT "gate_state_one_row" CHECK ("id" = 1);
INSERT INTO "gate_state" ("id", "install_id") VALUES (1, gen_random_uuid()::text);

CREATE UNIQUE INDEX "licenses_one_live_per_plan" ON "licenses" ("customer_id", "plan_id") WHERE "status" <> 'ended';

-- Byte order is the cheapest to index, and the same on every server.
ALTER TABLE "events" ALTER COLUMN "id" TYPE TEXT COLLATE "C";
ALTER TABLE "path_days" ALTER COLUMN "path" TYPE TEXT COLLATE "C";
ALTER TABLE "path_leaders" ALTER COLUMN "path" TYPE TEXT COLLATE "C";
ALTER TABLE "content_shares" ALTER COLUMN "path" TYPE TEXT COLLATE "C";

ALTER TABLE "billing_settings" ADD CONSTRAINT "billing_settings_one_row" CHECK ("id" = 1);
INSERT INTO "billing_settings" ("id") VALUES (1);

CREATE UNIQUE INDEX "plan_changes_one_open" ON "plan_changes" ("license_id", ("kind" = 'new_version'))
  WHERE "status" IN ('requested', 'needs_card', 'scheduled');
CREATE UNIQUE INDEX "charges_one_open" ON "charges" ("invoice_id") WHERE "status" = 'open';
ALTER TABLE "invoices" ADD CONSTRAINT "invoices_open_while_due" CHECK ("due_micros" >= 0 AND ("status" = 'open') = ("due_micros" > 0));

CREATE FUNCTION "refuse_edit"() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE EXCEPTION 'An issued document is never edited (%)', TG_TABLE_NAME;
END $$;
CREATE TRIGGER "invoices_never_edited"
  BEFORE DELETE OR UPDATE OF "id", "sequence", "number", "kind", "customer_id", "license_id", "currency", "issued_at",
    "due_at", "seller", "buyer", "subtotal_micros", "tax_name", "tax_rate_ppm", "tax_micros", "total_micros",
    "balance_micros", "rewards_micros", "replaces_id", "workings"
  ON "invoices" FOR EACH ROW EXECUTE FUNCTION "refuse_edit"();
CREATE TRIGGER "invoice_lines_never_edited" BEFORE UPDATE OR DELETE ON "invoice_lines" FOR EACH ROW EXECUTE FUNCTION "refuse_edit"();
CREATE TRIGGER "invoice_usage_never_edited" BEFORE UPDATE OR DELETE ON "invoice_usage" FOR EACH ROW EXECUTE FUNCTION "refuse_edit"();
CREATE TRIGGER "credit_notes_never_edited" BEFORE UPDATE OR DELETE ON "credit_notes" FOR EACH ROW EXECUTE FUNCTION "refuse_edit"();

ALTER TABLE "loyalty_programme" ADD CONSTRAINT "loyalty_programme_one_row" CHECK ("id" = 1);
CREATE UNIQUE INDEX "discounts_one_tier" ON "discounts" ("customer_id") WHERE "is_loyalty" AND "ended_at" IS NULL;
ALTER TABLE "reward_uses" ADD CONSTRAINT "reward_uses_never_overdrawn" CHECK ("amount_micros" >= 0);

CREATE UNIQUE INDEX "publisher_keys_one_current" ON "publisher_keys" ((true)) WHERE "retired_at" IS NULL;
ALTER TABLE "publisher_keys" ADD CONSTRAINT "publisher_keys_private_while_current" CHECK (("retired_at" IS NULL) = ("private_key" IS NOT NULL));
ALTER TABLE "statement_chunks" ALTER COLUMN "lowest_id" TYPE TEXT COLLATE "C", ALTER COLUMN "highest_id" TYPE TEXT COLLATE "C",
  ALTER COLUMN "gzip" SET STORAGE EXTERNAL;
CREATE TRIGGER "publisher_keys_never_edited" BEFORE DELETE OR UPDATE OF "id", "public_key" ON "publisher_keys" FOR EACH ROW EXECUTE FUNCTION "refuse_edit"();
CREATE TRIGGER "invoice_seals_never_edited" BEFORE UPDATE OR DELETE ON "invoice_seals" FOR EACH ROW EXECUTE FUNCTION "refuse_edit"();
CREATE TRIGGER "statement_chunks_never_edited" BEFORE UPDATE ON "statement_chunks" FOR EACH ROW EXECUTE FUNCTION "refuse_edit"();
CREATE FUNCTION "is_sealed"(TEXT) RETURNS BOOLEAN LANGUAGE sql AS 'SELECT EXISTS (SELECT FROM invoice_seals WHERE invoice_id = $1)';
CREATE TRIGGER "statement_chunks_kept_once_sealed" BEFORE DELETE ON "statement_chunks" FOR EACH ROW
  WHEN ("is_sealed"(OLD."invoice_id")) EXECUTE FUNCTION "refuse_edit"();

-- Prisma cannot say that a table is partitioned. lib/ledger/partitions.ts makes the days, and `other` takes the rest.
ALTER TABLE "events" RENAME TO "plain_events";
CREATE TABLE "events" (LIKE "plain_events" INCLUDING DEFAULTS) PARTITION BY RANGE ("at");
DROP TABLE "plain_events";
ALTER TABLE "events" ADD CONSTRAINT "events_pkey" PRIMARY KEY ("at", "id");
CREATE INDEX "events_license_id_at_idx" ON "events" ("license_id", "at");
CREATE INDEX "events_refused_licenses" ON "events" ("license_id", "at") WHERE "decision" = 'refused' AND "license_id" IS NOT NULL;
CREATE SCHEMA "event_days";
CREATE TABLE "event_days"."other" PARTITION OF "events" DEFAULT;

-- Retention finds its work through these. A row is in one of them until its address is hashed.
-- lib/privacy/ageing/unhashed.ts gives each day the same two when they are needed.
CREATE INDEX "other_unhashed_unbillable" ON "event_days"."other" ("at") WHERE NOT "billable" AND NOT starts_with("address", 'anon_');
CREATE INDEX "other_unhashed_billable" ON "event_days"."other" ("license_id", "part_start", "round", "at")
  WHERE "billable" AND NOT starts_with("address", 'anon_');
CREATE INDEX "audit_entries_unhashed" ON "audit_entries" ("at") WHERE NOT starts_with("address", 'anon_');
CREATE UNIQUE INDEX "erasure_requests_one_open" ON "erasure_requests" ("customer_id") WHERE "status" IN ('waiting', 'erasing', 'done');

CREATE UNIQUE INDEX "agent_links_one_live" ON "agent_links" ("client_id", "user_id", "customer_id") WHERE "ended_at" IS NULL;

ALTER TABLE "catalog" ADD CONSTRAINT "catalog_one_row" CHECK ("id" = 1);
INSERT INTO "catalog" ("id") VALUES (1);

ALTER TABLE "post_search" SET (toast_tuple_target = 512), ALTER COLUMN "terms" SET STORAGE EXTERNAL,
  ALTER COLUMN "terms" SET STATISTICS 0;
CREATE FUNCTION "follow_post"() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF NEW."removed_at" IS NULL THEN
    UPDATE "post_search" SET "is_hidden" = NEW."is_hidden" WHERE "id" = NEW."id";
  ELSE
    DELETE FROM "post_search" WHERE "id" = NEW."id";
  END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER "posts_followed_by_search" AFTER UPDATE OF "is_hidden", "removed_at" ON "posts" FOR EACH ROW
  WHEN (OLD."is_hidden" <> NEW."is_hidden" OR NEW."removed_at" IS NOT NULL) EXECUTE FUNCTION "follow_post"();

CREATE UNIQUE INDEX "profile_keys_one_newest" ON "profile_keys" ((true)) WHERE "signs_until" IS NULL;
CREATE UNIQUE INDEX "order_deliveries_one_open" ON "order_deliveries" ("purchase_id")
  WHERE "status" IN ('pending', 'given_up', 'withheld');

-- Whatever can show in an order leaves a mark, in its own transaction. Marks are only added, so no change waits for the worker.
CREATE FUNCTION "mark_orders"() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  "license" TEXT;
BEGIN
  IF TG_TABLE_NAME = 'licenses' THEN
    "license" := NEW."id";
  ELSIF TG_TABLE_NAME IN ('purchases', 'invoices') THEN
    "license" := NEW."license_id";
  ELSIF TG_TABLE_NAME IN ('credit_notes', 'payments') THEN
    SELECT "license_id" INTO "license" FROM "invoices" WHERE "id" = NEW."invoice_id";
  ELSE
    SELECT "license_id" INTO "license" FROM "payments" JOIN "invoices" ON "invoices"."id" = "invoice_id"
      WHERE "payments"."id" = NEW."payment_id";
  END IF;
  INSERT INTO "order_changes" ("purchase_id")
    SELECT "purchase_id" FROM "purchases" JOIN "platform_checkouts" ON "purchase_id" = "id"
    WHERE "license_id" = "license" AND "cancelled_at" IS NULL AND "webhook_url" IS NOT NULL;
  RETURN NULL;
END $$;
CREATE TRIGGER "purchases_mark_orders" AFTER UPDATE OF "license_id" ON "purchases" FOR EACH ROW EXECUTE FUNCTION "mark_orders"();
CREATE TRIGGER "licenses_mark_orders" AFTER UPDATE OF "started_at", "ended_at", "cancels_at", "trial_ends_at" ON "licenses"
  FOR EACH ROW EXECUTE FUNCTION "mark_orders"();
CREATE TRIGGER "invoices_mark_orders" AFTER INSERT OR UPDATE OF "status", "due_micros" ON "invoices"
  FOR EACH ROW EXECUTE FUNCTION "mark_orders"();
CREATE TRIGGER "credit_notes_mark_orders" AFTER INSERT ON "credit_notes" FOR EACH ROW EXECUTE FUNCTION "mark_orders"();
CREATE TRIGGER "payments_mark_orders" AFTER INSERT OR UPDATE ON "payments" FOR EACH ROW EXECUTE FUNCTION "mark_orders"();
CREATE TRIGGER "refunds_mark_orders" AFTER INSERT OR UPDATE OF "status", "credited_micros" ON "refunds"
  FOR EACH ROW EXECUTE FUNCTION "mark_orders"();
CREATE TRIGGER "disputes_mark_orders" AFTER INSERT OR UPDATE OF "status" ON "disputes" FOR EACH ROW EXECUTE FUNCTION "mark_orders"();
