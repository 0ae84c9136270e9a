import { execFile, spawnSync } from 'node:child_process'
import { promisify } from 'node:util'

const COMMANDS = {
  curl: { needs: 'curl', line: ['sh', '-c'] },
  Python: { needs: 'python3', line: ['python3', '-c'] },
  Node: { needs: process.execPath, line: [process.execPath, '--input-type=module', '-e'] },
}
export type Language = keyof typeof COMMANDS

/** Those that this machine can run. Only Node is certain. */
export const LANGUAGES = (Object.keys(COMMANDS) as Language[]).filter(
  (language) => spawnSync(COMMANDS[language].needs, ['--version']).status === 0,
)

/** Runs a snippet of the crawler guide as a reader would, and returns what it printed. */
export async function runSnippet(language: Language, code: string, key: string): Promise<string> {
  const [command = '', ...args] = COMMANDS[language].line
  const env = { PATH: process.env.PATH, NODE_ENV: process.env.NODE_ENV, LICENSE_KEY: key }
  return (await promisify(execFile)(command, [...args, code], { env, timeout: 30_000 })).stdout
}
