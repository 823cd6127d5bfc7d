FROM denoland/deno:2.9.6

RUN install -d -o deno -g deno /app
WORKDIR /app
USER deno

# Dependencies first, so that a change of source reuses their layer.
COPY --chown=deno:deno deno.json deno.lock ./
RUN deno install

COPY --chown=deno:deno . .
RUN deno task build && deno cache cli/serve.ts _fresh/server.js

ENV HOST=0.0.0.0 PORT=8000
EXPOSE 8000
HEALTHCHECK CMD ["deno", "eval", "--no-config", "Deno.exit((await fetch(`http://127.0.0.1:${Deno.env.get('PORT')}/healthz`)).ok ? 0 : 1)"]
CMD ["deno", "task", "start"]
