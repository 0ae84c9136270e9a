import { defineConfig } from 'prisma/config'

// The CLI would download a native schema engine that `generate` never runs. Naming any executable stops it.
process.env.PRISMA_SCHEMA_ENGINE_BINARY ??= process.execPath
process.env.CHECKPOINT_DISABLE = '1'

export default defineConfig({ schema: 'prisma/schema', datasource: { url: process.env.DATABASE_URL ?? '' } })
